"""Arrays, S/N ratios, multi-response scores, ANOVA, weights and rank tests. Knows nothing of lines."""
