# Buxey's 29 tasks with fuzzy times and four tools of fuzzy cost (Mahmoodirad, Niroomand and Sanei 2017).
packaged: fuzzy/tasks.csv
problem: fuzzy
