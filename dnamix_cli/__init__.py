"""Exact inference for forensic DNA mixtures."""
