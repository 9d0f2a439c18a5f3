"""The maximum likelihood: `explore` climbs from many `starts`, and `polish` makes the best one exact."""
