"""The command line: parse the arguments, call one analysis, hand the result to `output`."""
