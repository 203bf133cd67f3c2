"""Mirror the chosen part of a volume, of the whole archive, or of a PDS4 bundle."""
