"""YAML and laboratory files in, `case` objects out: the only place that knows of dirty input."""
