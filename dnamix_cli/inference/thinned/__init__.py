"""A small part of the exact tree that stands in for it while parameters are sought."""
