# Most successors: first the task with the most followers.
name: most_successors
