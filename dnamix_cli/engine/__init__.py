"""Junction-tree propagation over allele counts. It knows no chemistry, and imports nothing else of dnamix."""
