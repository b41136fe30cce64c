# Random points, each run on the same instances and seeds: the baseline for the other tuners.
name: random
