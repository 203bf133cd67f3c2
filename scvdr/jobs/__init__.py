"""Work on whole volumes, as calls that return objects and print nothing."""
