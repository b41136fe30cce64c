title: Re-balancing a line by differential evolution
citation: >-
  Mozdgir and Mokhtari (2015). Mathematical Modeling and Efficient Solving of a Production Re-Balancing
  Problem in Assembly Lines Considering Work-Stations' Non-Smoothness. In Persian.

seed: 1
# The size classes to run; the cells of the others are marked unavailable.
sizes: [small, medium, large]
# The paper's runs of each setting on each instance.
runs: 4
# Our runs for SX alone on Table 16's instances, from which the spread of a best of four is resampled.
smoothness_runs: 12
# The effort of `auto` on each front.
effort: 0.8

# Table 2: the L9 for SX alone. Its best levels are used to seek SX*.
smoothness_factors:
  crossover: [0.5, 0.75, 0.9]
  mutation: [0.5, 1, 1.5]
  greed: [0, 0.4, 0.8]
  population, generations: [[n, 3n], [1.75n, 1.7n], [3n, n]]

# Table 3: the L16 for both objectives.
factors:
  crossover: [0.5, 0.75, 0.9, 1]
  mutation: [0.75, 0.9, 1, 1.5]
  greed: [0, 0.3, 0.5, 0.8]
  population, generations: [[n, 3n], [1.75n, 1.7n], [2n, 1.5n], [3n, n]]
  penalty: [0.6, 0.7, 0.8, 0.9]

tables:
  "1":
    file: table1.csv
    caption: The instances of the Taguchi studies, with their shortest cycle times.
    labels: [graph, stations]
    given: [size, printed_a, printed_b]
  "4":
    file: tables4to9.csv
    caption: The mean S/N ratio at each level, small lines, fixed and multipop weights.
    where: {table: 4}
    labels: [factor]
    given: [statistic, size]
  "5":
    file: tables4to9.csv
    caption: The mean S/N ratio at each level, medium lines, fixed and multipop weights.
    where: {table: 5}
    labels: [factor]
    given: [statistic, size]
  "6":
    file: tables4to9.csv
    caption: The mean S/N ratio at each level, large lines, fixed and multipop weights.
    where: {table: 6}
    labels: [factor]
    given: [statistic, size]
  "7":
    file: tables4to9.csv
    caption: The mean response at each level, small lines, fixed and multipop weights.
    where: {table: 7}
    labels: [factor]
    given: [statistic, size]
  "8":
    file: tables4to9.csv
    caption: The mean response at each level, medium lines, fixed and multipop weights.
    where: {table: 8}
    labels: [factor]
    given: [statistic, size]
  "9":
    file: tables4to9.csv
    caption: The mean response at each level, large lines, fixed and multipop weights.
    where: {table: 9}
    labels: [factor]
    given: [statistic, size]
  "10":
    file: tables10to15.csv
    caption: The levels chosen for small lines, fixed and multipop weights.
    where: {table: 10}
    labels: [weighting, size]
  "11":
    file: tables10to15.csv
    caption: The levels chosen for medium lines, fixed and multipop weights.
    where: {table: 11}
    labels: [weighting, size]
  "12":
    file: tables10to15.csv
    caption: The levels chosen for large lines, fixed and multipop weights.
    where: {table: 12}
    labels: [weighting, size]
  "13":
    file: tables10to15.csv
    caption: The levels chosen for small lines, adaptive weights.
    where: {table: 13}
    labels: [weighting, size]
  "14":
    file: tables10to15.csv
    caption: The levels chosen for medium lines, adaptive weights.
    where: {table: 14}
    labels: [weighting, size]
  "15":
    file: tables10to15.csv
    caption: The levels chosen for large lines, adaptive weights.
    where: {table: 15}
    labels: [weighting, size]
  "16":
    file: table16.csv
    caption: Each objective's best value alone, and the front measures of the three weightings over four runs.
    labels: [graph, stations]
    given: [size, old_cycle, new_cycle]
  "17":
    file: table17.csv
    caption: The rank of each weighting in each front measure; 1 is the best.
    labels: [measure]
