"""Prove one copy of the data faithful to another."""
