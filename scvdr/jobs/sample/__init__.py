"""Write a synthetic volume."""
