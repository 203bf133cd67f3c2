"""From bytes to columns, in bulk and with construct. Knows nothing of labels or Magellan."""
