# An example of a laboratory's settings, with a cap and a scale of its own. Give it to `dnamix report` as --laboratory.
name: Example Laboratory
reports: integrated
cap: 1e9                # an LR beyond a billion is reported as at least a billion
scale:
  name: Example scale
  bands:                # each holds up to the next; its words complete "the evidence gives ... for Hp"
    - {from: 10, words: some support}
    - {from: 1e3, words: strong support}
    - {from: 1e6, words: very strong support}
