"""Write SCVDR products as a PDS4 bundle."""
