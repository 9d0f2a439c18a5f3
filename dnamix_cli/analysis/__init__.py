"""One question a file. Each is a pure function of a case, and returns a plain result."""
