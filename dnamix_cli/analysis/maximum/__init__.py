"""The maximum likelihood: `search` explores from many `starts`, and `polish` makes the best one exact."""
