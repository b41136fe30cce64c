title: Two-sided mixed-model lines with skilled workers, by simulated annealing
citation: >-
  A multi-objective simulated annealing algorithm for simultaneous two-sided line balancing and worker
  assignment. Production and Operations Management 8(1), 2017, pp. 1-20. In Persian.

tables:
  "3":
    file: table3.csv
    labels: [mated_station, side]
    given: [tasks, skill]
    caption: "The worked example: when each station ends each model."
  "4": {file: table4.csv, labels: [cycle_time], caption: The worked example's measures.}
  "5": {file: table5.csv, labels: [cycle_time], caption: "The worst, mean and best of five runs on P9."}
  "6": {file: table6.csv, labels: [cycle_time], caption: The annealer's best against the exact solution.}
  "7": {file: table7.csv, labels: [cycle_time], caption: The mean of five runs with each neighbourhood.}
  "8": {file: table8.csv, labels: [tasks, cycle_time], caption: "Five runs on larger lines; ours are stand-ins."}
  figure_4: {file: figure4.csv, labels: [parameter], caption: The levels that the Taguchi study chose.}

seed: 1
line: p9
runs: 5      # the paper's sample size
samples: 6   # how many such samples we take on P9, to learn their spread
effort: 10   # for each run of the exact solver

factors:
  final_temperature: [0.5, 1, 2]
  first_temperature: [100, 500, 1000]
  chain_length: [3, 5, n]  # n is the number of tasks
  cooling: [0.8, 0.9, 0.95]

# The lines of Table 8 were never published.
stand_ins:
  order_strength: 0.4
  paces: [1, 1.5, 2]  # each skill's time, as a multiple of the fastest
  skipped: 0.15       # the share of tasks that a model skips
