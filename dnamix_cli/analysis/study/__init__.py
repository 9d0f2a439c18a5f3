"""A laboratory's samples of known origin: calibration and validation."""
