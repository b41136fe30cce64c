title: Stations, tool cost and cycle time under fuzzy data
citation: >-
  Mahmoodirad, Niroomand and Sanei (2017), on the fuzzy multi-objective assembly line balancing problem solved by
  fuzzy mathematical programming. Journal of New Researches in Mathematics, 2(8). In Persian.

tables:
  "3": {file: table3.csv, labels: [alpha], caption: Each objective's best (PIS) and worst (NIS) value.}
  "4": {file: table4.csv, labels: [alpha], caption: "The max-min solution: its lowest satisfaction, and its objectives."}

# The levels of alpha are the rows of the tables.
seed: 1
measure: possibility
effort: 10  # of the exact solver, at each level
