"""Record layouts, SFDU framing and decoding. Knows nothing of labels or Magellan."""
