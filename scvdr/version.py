"""The release number, kept apart so that any layer can read it."""

VERSION = "0.3.0"
