# A new cycle time for a running line, with few moves and smooth loads.
name: rebalancing
