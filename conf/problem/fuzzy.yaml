# Stations, tool cost and cycle time together, where times and costs are fuzzy numbers.
name: fuzzy
