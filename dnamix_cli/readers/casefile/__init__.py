"""Case files, and the other YAML and JSON that dnamix reads."""
