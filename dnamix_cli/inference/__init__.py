"""The parameters: their maximum, their integral, and the thinned tree that speeds up both."""
