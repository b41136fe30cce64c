# Shortest cycle on the larger of those graphs. Scholl (1993); values from assembly-line-balancing.de.
benchmark: scholl_salbp2
