"""Assigns factors to an array's columns, keeping chosen interactions clear."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from alb.stats.arrays import Array

Pair = tuple[str, str]
_MOST_STEPS = 500


def contrasts(codes: np.ndarray) -> np.ndarray:
    """Centred indicators of all levels but the first."""
    indicators = (codes[:, None] == np.unique(codes)[1:]).astype(float)
    return indicators - indicators.mean(axis=0)


def crossed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The product of each column of `first` with each of `second`."""
    return (first[:, :, None] * second[:, None, :]).reshape(len(first), -1)


def orthogonal(first: np.ndarray, second: np.ndarray) -> bool:
    return bool(np.abs(first.T @ second).max(initial=0) < 1e-9)


def assign(array: Array, levels: Mapping[str, int], interactions: Sequence[Pair]) -> dict[str, int] | None:
    """A column for each factor such that all terms are orthogonal to each other, or None if none is found."""
    sizes = array.levels
    freedom = sum(count - 1 for count in levels.values())
    freedom += sum((levels[a] - 1) * (levels[b] - 1) for a, b in interactions)
    wanted, offered = sorted(levels.values(), reverse=True), sorted(sizes, reverse=True)
    if freedom >= array.runs or len(wanted) > len(offered) or any(map(int.__gt__, wanted, offered)):
        return None
    bases = [contrasts(column) for column in array.cells.T]
    order = sorted(levels, key=lambda name: (-sum(name in pair for pair in interactions), -levels[name]))

    def steps(chosen: dict[str, int], taken: np.ndarray) -> Iterator[dict[str, int]]:
        yield chosen
        name = order[len(chosen)]
        fitting = [c for c in _distinct(array, list(chosen.values())) if sizes[c] >= levels[name]]
        for column in sorted(fitting, key=lambda c: (sizes[c] % levels[name] > 0, sizes[c])):
            now = {**chosen, name: column}
            closed = [pair for pair in interactions if name in pair and set(pair) <= set(now)]
            grown = taken
            for term in (bases[column], *(crossed(bases[now[a]], bases[now[b]]) for a, b in closed)):
                if not orthogonal(grown, term):
                    break
                grown = np.hstack([grown, term])
            else:
                yield from steps(now, grown)

    tried = islice(steps({}, np.empty((array.runs, 0))), _MOST_STEPS)
    return next((chosen for chosen in tried if len(chosen) == len(order)), None)


def _distinct(array: Array, used: list[int]) -> list[int]:
    """The columns worth trying. Of those that are independent of all the used ones, one a size will do."""
    joint = np.unique(array.cells[:, used], axis=0, return_inverse=True)[1].ravel()
    cells = contrasts(joint)
    free: dict[int, int] = {}
    tied = []
    for column, size in enumerate(array.levels):
        if orthogonal(cells, array.cells[:, [column]] == np.arange(size)):
            free.setdefault(size, column)
        elif column not in used:
            tied.append(column)
    return sorted([*tied, *free.values()])
