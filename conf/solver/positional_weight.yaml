# Ranked positional weight: first the task with the most work in it and after it.
name: positional_weight
