# A steady-state genetic algorithm, on any problem.
name: ga
