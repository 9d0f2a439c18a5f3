"""Files that dnamix or another program reads again."""
