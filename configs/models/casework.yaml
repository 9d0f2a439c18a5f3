# For stains from casework. It needs a kit. Put your laboratory's validated drop-in values in the case file.
unseen_alleles: pooled
back_stutter: true
forward_stutter: true
degradation: true
drop_in: {probability: 0.05, rate: 0.01}
theta: 0.01
minimum_frequency: 0.001
