"""The genotypes of the unknowns, and where each peak comes from."""
