"""What is known of Magellan files beyond what their labels say."""
