# Fewest stations on 25 graphs of 7 to 297 tasks. Scholl (1993); values from assembly-line-balancing.de.
benchmark: scholl_salbp1
