"""Exports, references, frequency tables and kits, in their makers' layouts."""
