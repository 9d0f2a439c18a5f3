"""The weight of evidence."""
