"""The steps that the population methods share."""

import numpy as np

from alb.problems.compiled import lean_kernel
from alb.problems.decoder import Ints, Reals
from alb.problems.draws import below, draw_lots, stream


def generator(seed: int, size: int) -> Ints:
    """A seeded stream, with room behind it for `draw_lots` to put 16 bits for each of so many keys."""
    return np.concatenate([stream(seed), np.zeros(size // 4 + 1, np.int64)])


@lean_kernel
def copy_keys(source: Reals, target: Reals) -> None:
    for key in range(len(source)):
        target[key] = source[key]


@lean_kernel
def best_member(costs: Reals) -> int:
    """The first member with the least cost."""
    best = 0
    for member in range(len(costs)):
        if costs[member] < costs[best]:
            best = member
    return best


@lean_kernel
def differential_child(
    members: Reals,
    parent: int,
    best: Reals,
    crossover: float,
    mutation: float,
    greed: float,
    random: Ints,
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
    draw_lots(random)
    drawn = random[1:].view(np.uint16)
    drawn[below(random, len(child))] = 0
    limit = np.int32(max(1.0, crossover * 65536))
    for key in range(len(child)):
        mutant = members[a, key] + mutation * (members[b, key] - members[c, key])
        mutant = abs(1 - abs(1 - abs(greed * best[key] + (1 - greed) * mutant)))
        kept = members[parent, key]
        child[key] = mutant if drawn[key] < limit else kept
