# The skills paper's annealer (2017), as printed, for two-sided lines.
name: skills_sa
