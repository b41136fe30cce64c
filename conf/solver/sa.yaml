# Simulated annealing, on any problem.
name: sa
