"""The rules that every checker shares: each task once, and none before its predecessors."""

from collections import Counter
from typing import Any

from alb.errors import InputError, listed
from alb.lines.line import Line
from alb.problems.balance import Balance


def coverage_violations(line: Line, balance: Balance) -> list[str]:
    """Tasks that are unknown, repeated or left out, and positions that are impossible or repeated."""
    placed = Counter(task for station in balance for task in station.tasks)
    places = Counter(f"{station.position}{station.side or ''}" for station in balance)
    faults: dict[str, list[Any]] = {
        "The line has no task {}.": [task for task in placed if task not in line.index],
        "More than one place is given to task {}.": [task for task, count in placed.items() if count > 1],
        "No station does task {}.": [task for task in line.tasks if task not in placed],
        "Positions start at 1, but there is a station {}.": [s.position for s in balance if s.position < 1],
        "The balance lists station {} more than once.": [at for at, count in places.items() if count > 1],
    }
    return [sentence.format(listed(names)) for sentence, names in faults.items() if names]


def precedence_violations(line: Line, balance: Balance, *, working_order: bool = True) -> list[str]:
    """Tasks ahead of a predecessor: at an earlier position or, with `working_order`, within one station."""
    place = {
        task: (station.position, number, step)
        for number, station in enumerate(balance)
        for step, task in enumerate(station.tasks)
    }
    faults = []
    for first, second in line.arcs:
        before, after = line.tasks[first], line.tasks[second]
        if before not in place or after not in place:
            continue
        early, late = place[before], place[after]
        if early[0] > late[0]:
            faults.append(
                f"Task {after} is at station {late[0]}, before its predecessor {before} at {early[0]}."
            )
        elif working_order and early[1] == late[1] and early[2] > late[2]:
            faults.append(f"Station {late[0]} does task {after} before its predecessor {before}.")
    return faults


def missing_cycle_time(alternative: str = "") -> InputError:
    """The error for a problem that was given no cycle time."""
    return InputError(f"No cycle time is given; set cycle_time=, or demand= and working_time={alternative}.")
