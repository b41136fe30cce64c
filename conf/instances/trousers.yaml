# A two-sided sewing line of 24 tasks with random times; its precedence is reconstructed (Ghandi Bidgoli and Karimi 2020).
packaged: stochastic/tasks.csv
problem: two_sided
settings: {cycle_time: 5, summed_distributions: true, reference_efficiency: 0.46, reference_smoothness: 2.75}
