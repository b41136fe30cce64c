"""Measures how reading a line and checking a balance grow from 1,000 to 10,000 tasks.

    python analysis/reading.py [--quick]

Linear growth is a ratio of 10. Each figure is the least CPU time of several repeats.
"""

import argparse
import random
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import alb
from alb import Line, Station, make_line, read_line, write_line

SIZES = (1_000, 10_000)
PER_STATION = 5
CYCLE_TIME = 100 * PER_STATION
PROBLEMS = ("simple", "rebalancing", "multi_manned", "two_sided", "fuzzy")
SHAPES: dict[str, Callable[[int, int, random.Random], list[int]]] = {
    "one chain": lambda task, _, __: [task - 1] if task else [],
    "three predecessors each": lambda task, _, draw: draw.sample(range(task), min(task, 3)),
    "all before the last": lambda task, size, _: list(range(task)) if task == size - 1 else [],
}


def make(shape: str, size: int) -> Line:
    draw = random.Random(1)
    times = {f"Task {task}": draw.randint(10, 1000) / 10 for task in range(size)}
    arcs = [
        (f"Task {first}", f"Task {task}") for task in range(size) for first in SHAPES[shape](task, size, draw)
    ]
    stations = [task // PER_STATION + 1 for task in range(size)]
    return make_line(times, arcs, side=["L"] * size, workers=[1] * size, station=stations)


def check(problem: str, line: Line) -> None:
    """Build the problem on a fresh copy of the line, so that nothing is cached, and check its stations."""
    fresh = Line(line.tasks, line.arcs, line.columns)
    side = "L" if problem == "two_sided" else None
    starts = range(0, len(line), PER_STATION)
    balance = tuple(
        Station(place, line.tasks[at : at + PER_STATION], side) for place, at in enumerate(starts, 1)
    )
    result = alb.check(fresh, balance, problem=problem, cycle_time=None if problem == "fuzzy" else CYCLE_TIME)
    if not result.feasible:
        raise SystemExit(f"{problem}: {result.violations[:1]}")


def least_time(work: Callable[[], object], repeats: int) -> float:
    spent = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        spent.append(time.process_time() - start)
    return min(spent)


def steps(line: Line, folder: Path) -> dict[str, Callable[[], object]]:
    files = {
        suffix: write_line(line, folder / f"{len(line)}{suffix}") for suffix in (".csv", ".xlsx", ".alb")
    }
    return {
        **{f"read {suffix}": partial(read_line, path) for suffix, path in files.items()},
        **{f"check {problem}": partial(check, problem, line) for problem in PROBLEMS},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one repeat")
    repeats = 1 if parser.parse_args().quick else 5
    print("| Line | Step | 1,000 tasks (s) | 10,000 tasks (s) | Ratio |\n| --- | --- | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for shape in SHAPES:
            small, large = (steps(make(shape, size), Path(folder)) for size in SIZES)
            for step in small:
                small[step]()  # Imports are not part of the growth.
                one, ten = least_time(small[step], repeats), least_time(large[step], repeats)
                print(f"| {shape} | {step} | {one:.3f} | {ten:.3f} | {ten / one:.1f} |", flush=True)


if __name__ == "__main__":
    main()
