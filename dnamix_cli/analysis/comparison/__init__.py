"""A whole case: every reference against every trace, and the traces against each other."""
