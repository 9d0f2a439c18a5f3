# For stains from casework, with or without a calibration. It needs a kit. It has its own drop-in.
peak_model: adaptive
unseen_alleles: separate
back_stutter: true
forward_stutter: true
degradation: true
theta: 0.01
minimum_frequency: 0.001
