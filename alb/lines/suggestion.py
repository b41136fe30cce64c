"""Guesses from the cells what the columns hold, to fill in the option that an error shows."""

from collections.abc import Mapping, Sequence
from itertools import islice

from alb.errors import InputError, listed
from alb.lines.headers import role
from alb.lines.names import Names, tidy_names
from alb.tables.cells import NOTHING
from alb.tables.numbers import is_number
from alb.tables.options import typed_option
from alb.tables.table import Table

_SAMPLE = 200
_COLUMNS = 12


def share_known(cells: Sequence[str], names: Names) -> float:
    """Of the items that the cells list, the share that are among the names."""
    items: list[str] = []
    for cell in islice((cell for cell in cells if cell.lower() not in NOTHING), _SAMPLE):
        try:
            items += names.split(cell, strict=False)
        except InputError:
            continue
    return sum(names.find(item) is not None for item in items) / max(len(items), 1)


def lists_tasks(cells: Sequence[str], names: Names) -> bool:
    """Whether a column could be precedence, in which some task must have nothing."""
    has_start = any(
        cell.lower() in NOTHING or not any(map(names.find, cell.replace(",", " ").split())) for cell in cells
    )
    return has_start and share_known(cells, names) >= 0.5


def mapping_error(table: Table, chosen: Mapping[str, Sequence[str]], fault: str) -> InputError:
    """The error for headers that are not understood, with the options that are likeliest to be right."""
    numbered = table.header == tuple(str(place + 1) for place in range(len(table.header)))
    guess = _guess(table, {name: headers[0] for name, headers in chosen.items() if headers})
    options = ["read.header=false"] * numbered + [
        typed_option(name, header) for name, header in guess.items()
    ]
    found = "" if numbered else f" among {listed(map(repr, table.header), most=24)}"
    return InputError(f"{table.source}: {fault}{found}; name the columns, as in {' '.join(options)}")


def _as_names(table: Table, header: str) -> tuple[int, float]:
    """How well a column does for the tasks' names: they differ, and another column refers to them."""
    names = set(tidy_names(table.texts(header))) - {""}
    known = Names(names)
    others = [table.texts(other) for other in table.header[:_COLUMNS] if other != header]
    return len(names), max(
        (share_known(cells, known) for cells in others if lists_tasks(cells, known)), default=0
    )


def _guess(table: Table, guess: dict[str, str]) -> dict[str, str]:
    for header in table.header:
        if (name := role(header)) in (
            "task",
            "time",
            "predecessors",
            "successors",
        ) and header not in guess.values():
            guess.setdefault(name, header)

    def free() -> list[str]:
        return [header for header in table.header if header not in guess.values()]

    if "task" not in guess and free():
        guess["task"] = max(free()[:_COLUMNS], key=lambda header: _as_names(table, header))
    names = Names(tidy_names(table.texts(guess.get("task", table.header[0]))))
    if "predecessors" not in guess and "successors" not in guess:
        links = [header for header in free()[:_COLUMNS] if lists_tasks(table.texts(header), names)]
        if links and (len(free()) > 1 or "time" in guess):
            link = max(links, key=lambda header: share_known(table.texts(header), names))
            forward = table.texts(link)[-1].lower() in NOTHING and table.texts(link)[0].lower() not in NOTHING
            guess["successors" if forward else "predecessors"] = link
    if "time" not in guess and free():
        guess["time"] = max(free(), key=lambda header: sum(map(is_number, table.texts(header))))
    first = [name for name in ("task", "time") if name in guess]
    return {name: guess[name] for name in (*first, *guess)}
