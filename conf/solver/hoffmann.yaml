# Hoffmann's heuristic for the simple line: each station in turn takes its fullest load.
name: hoffmann
