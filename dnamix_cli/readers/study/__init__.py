"""Samples of known origin, with the truth about them."""
