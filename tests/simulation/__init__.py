"""Random accidents to a volume whose true bytes are known, and every job held to them."""
