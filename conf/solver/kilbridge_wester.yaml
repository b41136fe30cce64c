# Kilbridge and Wester: first the earliest column of the precedence graph, and there the longest task.
name: kilbridge_wester
