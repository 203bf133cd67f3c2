"""The command: arguments in, text out. Commands import their job on use, to start fast."""
