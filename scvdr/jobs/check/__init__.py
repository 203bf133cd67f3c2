"""Find every fault of a volume."""
