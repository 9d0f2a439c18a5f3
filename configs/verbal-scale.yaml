# The words that `dnamix report` gives a likelihood ratio by default. Copy this file, change it, and pass it as --scale.
# A band holds from its LR up to the next band's. An LR below 1 is read as 1/LR, in support of the other proposition.
# Below the first band, the evidence is said to support neither. The words complete "the evidence gives ... for Hp".
name: dnamix default
bands:
  - {from: 2, words: weak support}
  - {from: 10, words: moderate support}
  - {from: 100, words: moderately strong support}
  - {from: 1000, words: strong support}
  - {from: 10000, words: very strong support}
  - {from: 1000000, words: extremely strong support}
