"""What the genes give: the peak models."""
