"""Whether the model fits, and how well its parameters are known."""
