"""The steps that the population methods share."""

import numpy as np
from numpy.typing import NDArray

from alb.problems.compiled import kernel
from alb.problems.decoder import Ints, Reals
from alb.problems.draws import below, bits

Lots = NDArray[np.uint64]
"""Room for 16 random bits a key, four keys to an entry."""


@kernel
def new_lots(size: int) -> Lots:
    return np.empty(size // 4 + 1, np.uint64)


@kernel
def draw_lots(random: Ints, lots: Lots) -> NDArray[np.uint16]:
    """A number below 65,536 for each key. Drawing them first lets the loop over the keys use vectors."""
    for entry in range(len(lots)):
        lots[entry] = bits(random)
    return lots.view(np.uint16)


@kernel
def copy_keys(source: Reals, target: Reals) -> None:
    for key in range(len(source)):
        target[key] = source[key]


@kernel
def best_member(costs: Reals) -> int:
    """The first member with the least cost."""
    best = 0
    for member in range(len(costs)):
        if costs[member] < costs[best]:
            best = member
    return best


@kernel
def differential_child(
    members: Reals,
    parent: int,
    best: Reals,
    crossover: float,
    mutation: float,
    greed: float,
    random: Ints,
    lots: Lots,
    child: Reals,
) -> None:
    """Cross a parent with greed x best + (1 - greed) x (a + mutation x (b - c)), for three other members.

    One key always comes from that mutant. A key outside [0, 1] is reflected back in.
    """
    a = b = c = parent
    while a == parent:
        a = below(random, len(members))
    while b in (parent, a):
        b = below(random, len(members))
    while c in (parent, a, b):
        c = below(random, len(members))
    drawn = draw_lots(random, lots)
    drawn[below(random, len(child))] = 0
    limit = np.int32(max(1.0, crossover * 65536))
    for key in range(len(child)):
        mutant = members[a, key] + mutation * (members[b, key] - members[c, key])
        mutant = abs(1 - abs(1 - abs(greed * best[key] + (1 - greed) * mutant)))
        kept = members[parent, key]
        child[key] = mutant if drawn[key] < limit else kept
