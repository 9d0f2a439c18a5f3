"""Each result as JSON, tables and CSV."""
