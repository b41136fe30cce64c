# The differential evolution of Mozdgir and Mokhtari (2015), for re-balancing.
name: weighted_de
