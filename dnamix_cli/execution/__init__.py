"""Processes, memory, Dask and resuming. It knows nothing of DNA."""
