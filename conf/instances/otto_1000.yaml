# Fewest stations on lines of 1000 tasks. Otto, Otto and Scholl (2013), with the bounds of 2013.
benchmark: otto_1000
