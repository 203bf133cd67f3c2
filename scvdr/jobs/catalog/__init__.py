"""`scvdr catalog`."""
