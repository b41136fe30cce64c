title: Shared tasks on a car trim line, tuned by multi-response Taguchi
citation: >-
  Hakami Gilani and Movahedi (2013), on balancing an assembly line at Saipa with the multi-response Taguchi
  method. In Persian.

tables:
  "4": {file: table4.csv, labels: [station], caption: The line as it was.}
  "5": {file: table5.csv, labels: [station], caption: The heuristic's first line.}
  "7": {file: table7.csv, labels: [run], caption: "The design's quality losses, and its multi-response S/N ratio."}
  "8": {file: table8.csv, labels: [factor], caption: The mean multi-response S/N ratio at each level.}
  "9": {file: table9.csv, labels: [response], caption: "The prediction at the best levels, and its 95% interval."}
  "10": {file: table10.csv, labels: [measure], caption: The line as it was against the tuned line.}

seed: 1
timing: load
working_time: 25200  # seconds a day: 480 minutes, less 60 of rest
demand: 388          # cars a day
max_workers: 5       # for Table 5
max_idle: 15         # for Table 5

factors:
  max_idle: [1, 5, 10, 15]
  cycle_time: [65, 75, 87, 104]
  max_workers: [5, 6, 7, 8]
goals: {stations: smaller, workers: smaller, productivity: larger}
weights: {stations: 0.4, workers: 0.3, productivity: 0.3}

# The paper names no ranking rule, and leaves open how far a crew shrinks.
readings:
  literal: {rule: task_order, floor: largest_crew}
  fitted to Table 7: {rule: task_order, floor: summed_crews}

effort: 3           # of the exact solver, for the lines of Tables 5 and 10
design_effort: 0.5  # and for each row of the design
