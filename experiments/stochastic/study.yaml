title: A two-sided mixed-model line with random times, by simulation and a genetic algorithm
citation: >-
  Ghandi Bidgoli and Karimi (2020), A Simulation-Based Optimization Approach for Mixed model Two-sided Assembly
  Line Balancing with stochastic task times (Case Study: Beh Afarinan Datis Tiva Company). In Persian.

tables:
  "3": {file: table3.csv, labels: [run], caption: The L9 design and its objective values.}
  "4": {file: table4.csv, labels: [level], caption: The mean S/N ratio at each level.}
  "5": {file: table5.csv, labels: [parameter], caption: The chosen levels.}
  "6":
    file: tables6to8.csv
    where: {balance: current}
    labels: [mated_station, side]
    given: [tasks]
    caption: The line as it was.
  "7": {file: tables6to8.csv, where: {balance: greedy}, labels: [mated_station, side], caption: The greedy line.}
  "8":
    file: tables6to8.csv
    where: {balance: ga}
    labels: [mated_station, side]
    caption: The genetic algorithm's line.
  "9": {file: table9.csv, labels: [balance], caption: The three lines compared.}

seed: 1
line: trousers
settings: {mixing: summed, objective: weighted_sum}
replicates: 5          # for each row of the design; the paper ran one
fitness_draws: 100     # the paper does not give its number
scoring_draws: 400000  # for the chances in the report
chance: 0.95
effort: 20             # for each run of the exact solver

factors:
  iterations: [30, 40, 50]
  population: [30, 40, 50]
  crossover: [0.6, 0.7, 0.8]
  mutation: [0.05, 0.1, 0.15]

# The arc 2 -> 4 is inferred. The report also scores the printed lines with these arcs in its place.
doubtful_arc: ["2", "4"]
other_arcs: [["2", "5"], ["1", "4"], ["15", "4"]]
