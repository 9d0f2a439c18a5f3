# An example of a laboratory's settings. Copy it, change it, and give it to `dnamix report` as --laboratory.
# Every key is optional.
name: Example Laboratory
scale: swgdam           # default, swgdam, a scale's file, or a scale as in capped.yaml
reports: conservative   # maximum, integrated or conservative
quantile: 0.01          # of the conservative LR
relatives: [sibling]    # each report also gives the LR against these relatives of the person of interest
paper: letter           # or A4
