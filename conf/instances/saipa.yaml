# A car trim line of 35 tasks, many of them shared by a crew (Hakami Gilani and Movahedi 2013).
packaged: multi_manned/tasks.csv
problem: multi_manned
settings: {cycle_time: 65, max_workers: 5}
