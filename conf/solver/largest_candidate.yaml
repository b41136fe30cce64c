# Largest candidate: first the longest task.
name: largest_candidate
