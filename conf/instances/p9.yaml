# A two-sided line of 9 tasks, with two models and three skills (the skills paper, 2017).
packaged: skills/p9.csv
problem: two_sided
settings: {cycle_time: 6}
