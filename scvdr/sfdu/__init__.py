"""The chain of SFDUs in a file, and salvage. Knows nothing of labels or Magellan."""
