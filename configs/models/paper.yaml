# The model of Graversen and Lauritzen, and of DNAmixtures. These are the defaults.
unseen_alleles: separate
back_stutter: true
forward_stutter: false
degradation: false
drop_in: {probability: 0, rate: 0.01}
theta: 0
minimum_frequency: 0
