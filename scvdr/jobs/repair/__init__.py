"""Make the best volume from damaged copies of one disc."""
