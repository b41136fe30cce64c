# Differential evolution, on any problem.
name: de
