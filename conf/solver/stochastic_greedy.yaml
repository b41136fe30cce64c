# The most-successors baseline of Ghandi Bidgoli and Karimi (2020), for two-sided lines.
name: stochastic_greedy
