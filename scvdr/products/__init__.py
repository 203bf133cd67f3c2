"""Volumes and products: what `scvdr.open` returns."""
