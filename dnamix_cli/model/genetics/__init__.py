"""Who may carry what: frequencies, theta's urn and families."""
