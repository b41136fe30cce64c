# The genetic algorithm with simulation of Ghandi Bidgoli and Karimi (2020), as printed, for two-sided lines.
name: stochastic_ga
