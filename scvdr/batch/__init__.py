"""What all jobs share: choosing products and footprints, running tasks, and the account."""
