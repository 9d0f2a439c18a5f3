"""The chemistry and the genetics: parameters, peak-height factors and genotype priors."""
