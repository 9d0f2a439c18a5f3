"""Large tables of profiles."""
