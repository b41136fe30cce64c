"""Run sheets: a design as a table to fill in, and a filled-in table as a design with its observations."""

import random
import re
from collections.abc import Mapping, Sequence
from typing import Any

from alb.errors import InputError, listed
from alb.stats.design import Design, observed_design
from alb.stats.weights import Judgements
from alb.studies.tuning.levels import level_text
from alb.tables.table import Table
from alb.tables.yaml_file import scalar

_RESULT = re.compile(r"[yn]\d*", re.IGNORECASE)
_MOST_LEVELS = 200


def sheet_of(
    design: Design, outer: Design | None, replicates: int, seed: int | None
) -> tuple[list[str], list[list[Any]]]:
    """The header and rows, with an empty column for each value to measure. A seed shuffles the runs."""
    results = [f"y{number + 1}" for number in range(replicates * (len(outer.rows) if outer else 1))]
    if taken := [name for name in design.factors if name.lower() in ("run", *results)]:
        raise InputError(f"The run sheet has a column {taken[0]} of its own; give that factor another name.")
    rows = [
        [run, *map(cell_of, at.values()), *[None] * len(results)]
        for run, at in enumerate(design.settings(), 1)
    ]
    if seed is not None:
        random.Random(seed).shuffle(rows)
    return ["run", *design.factors, *results], rows


def cell_of(level: Any) -> Any:
    return level if type(level) in (int, float) else level_text(level)


def result_columns(table: Table, factors: Sequence[str]) -> list[str]:
    """The columns that look like a run sheet's results."""
    if not (found := [name for name in table.header if _RESULT.fullmatch(name) and name not in factors]):
        raise InputError(f"{table.source}: say which of {listed(table.header, most=24)} are the --responses.")
    return found


def design_of(
    table: Table, factors: Sequence[str], measured: Sequence[str], interactions: Sequence[str]
) -> Design:
    """The table's design. By default every column is a factor, but the measured ones and the run's number."""
    taken = [table.position(name) for name in measured]
    others = [
        name for place, name in enumerate(table.header) if place not in taken and name != table.find("run")
    ]
    factors = factors or others
    places = [*taken, *map(table.position, factors)]
    if twice := [table.header[place] for place in places if places.count(place) > 1]:
        raise InputError(f"The column {twice[0]} is named twice among the factors and responses.")
    if len(table) < 2:
        raise InputError(f"{table.source} needs at least two runs, but has {len(table)}.")
    return observed_design({name: _levels(table, name) for name in factors}, interactions)


def observations_of(table: Table, columns: Sequence[str]) -> tuple[list[list[float]], list[str]]:
    """Each row's values, and a note on any blank cells, which are left out."""
    runs, blank = [], []
    for row in range(len(table)):
        values = [table.number(row, column) for column in columns]
        runs.append([float(value) for value in values if value is not None])
        if not runs[-1]:
            raise InputError(
                f"{table.where(row, columns[0])}: the run has no value; measure it or delete its row."
            )
        blank += [table.row_numbers[row]] * (None in values)
    return runs, [f"Blank cells of {listed(columns)} are left out, in row {listed(blank)}."] if blank else []


def judgements_of(table: Table) -> Judgements:
    """A square table of pairwise judgements, with the items' names in its first row and column."""
    names = table.header[1:]
    items = [table.find(text) or text for text in table.texts(table.header[0])]
    judged: dict[str, Mapping[str, float]] = {}
    for row, item in enumerate(items):
        if item not in names:
            raise InputError(f"{table.where(row, table.header[0])}: '{item}' has no column of its own.")
        judged[item] = {
            name: float(value) for name in names if (value := table.number(row, name)) is not None
        }
    return judged


def _levels(table: Table, factor: str) -> list[Any]:
    texts = table.texts(factor)
    if "" in texts:
        raise InputError(f"{table.where(texts.index(''), factor)}: the level is missing.")
    if len(set(texts)) > _MOST_LEVELS:
        raise InputError(
            f"The factor {factor} has {len(set(texts))} levels, and the limit is {_MOST_LEVELS}."
        )
    spelled: dict[str, str] = {}
    for row, text in enumerate(texts):
        if text.startswith("#") and text.endswith(("!", "?", "N/A")):
            raise table.not_a_number(row, factor)
        if (first := spelled.setdefault(text.casefold(), text)) != text:
            raise InputError(
                f"{table.where(row, factor)}: '{text}' and '{first}' differ only in case; use one."
            )
    return list(map(_level, texts))


def _level(text: str) -> Any:
    value = scalar(text)
    if isinstance(value, float) and value.is_integer():  # A spreadsheet's 1.0 is the level 1.
        return int(value)
    return value if type(value) in (int, float) else text
