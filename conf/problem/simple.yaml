# A straight line with one worker at each station: fewest stations, shortest cycle or smoothest loads.
name: simple
