"""One product: a data file with its label, and the judge of whether a file is sound."""
