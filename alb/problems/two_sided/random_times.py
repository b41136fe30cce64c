"""Reads each task's distribution from a line's columns, and fits those that name only observations."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from alb.errors import InputError, listed, unknown
from alb.lines.line import Line
from alb.problems.two_sided.distributions import PARAMETERS, Distribution
from alb.problems.two_sided.fit import fit_distribution
from alb.schema import exact

Distributions = tuple[Distribution | None, ...]
"""One for each task; None where its time is fixed."""

_FAMILIES = (*PARAMETERS, "samples", "fit", "fixed")
_COLUMN = "distribution"


def _suffixes(line: Line) -> list[str]:
    """What follows `distribution` in a header: nothing, or a model's name after an underscore."""
    headers = (column for column in line.columns.cells if column.casefold().partition("_")[0] == _COLUMN)
    return [header[len(_COLUMN) :] for header in headers]


def _column(line: Line, name: str) -> str | None:
    return next((column for column in line.columns.cells if column.casefold() == name.casefold()), None)


def _cells(line: Line, name: str) -> Sequence[str]:
    column = _column(line, name)
    return line.columns.texts(column) if column else [""] * len(line)


def _described(line: Line) -> list[str]:
    """The suffixes of the columns that really describe random times, unlike a `distribution` of parts."""
    return [
        suffix
        for suffix in _suffixes(line)
        if _column(line, f"p1{suffix}")
        or any(text.casefold() in _FAMILIES for text in _cells(line, _COLUMN + suffix))
    ]


def names_distributions(line: Line) -> bool:
    return bool(_described(line))


def read_distributions(line: Line) -> dict[str, Distributions]:
    """By model; the nameless one is for every model that has none of its own."""
    observed = _observations(line)
    found = {}
    for suffix in _described(line):
        columns = [_column(line, name + suffix) for name in (_COLUMN, "p1", "p2", "p3", "samples")]
        found[suffix[1:]] = tuple(
            _read(line, task, columns, observed.get((name, suffix[1:].casefold()), ()))
            for task, name in enumerate(line.tasks)
        )
    return found


def _observations(line: Line) -> Mapping[tuple[str, str], Sequence[float]]:
    """The `samples` table's times, by task and model."""
    observed = defaultdict(list)
    if (table := line.tables.get("samples")) is not None:
        tasks = table.texts("task")
        models = table.texts("model") if "model" in table else [""] * len(tasks)
        for row, (task, model) in enumerate(zip(tasks, models, strict=True)):
            if task not in line.index:
                raise InputError(f"{table.where(row, 'task')}: the line has no task {task}.")
            if (time := table.number(row, "time")) is not None:
                observed[task, model.casefold()].append(float(time))
    return observed


def _read(
    line: Line, task: int, columns: Sequence[str | None], observed: Sequence[float]
) -> Distribution | None:
    header, *numbered, listing = columns
    family = line.columns.texts(str(header))[task].casefold()
    given = [line.columns.number(task, column) if column else None for column in numbered]
    try:
        if listing:
            observed = [*observed, *_numbers(line.columns.texts(listing)[task])]
        return _distribution(family, [None if value is None else float(value) for value in given], observed)
    except InputError as error:
        cause = str(error)[0].lower() + str(error)[1:]
        place = line.columns.where(task, str(header))
        raise InputError(f"{place}, task {line.tasks[task]}: {cause}") from None


def _numbers(text: str) -> list[float]:
    """Times in one cell. A comma that no space follows may be a decimal mark, so it splits nothing."""
    try:
        return [float(exact(item)) for item in text.replace(";", " ").replace(", ", " ").split()]
    except ValueError:
        raise InputError(f"The samples '{text}' should be times such as 1.2, with spaces between.") from None


def _distribution(family: str, given: list[float | None], observed: Sequence[float]) -> Distribution | None:
    values = tuple(value for value in given if value is not None)
    if family in ("fixed", "-") or not (family or values):
        return None
    if not family:
        raise InputError("There are parameters but no distribution.")
    if family not in _FAMILIES:
        raise unknown("distribution", family, _FAMILIES)
    if family not in PARAMETERS and not observed:
        raise InputError("There are no observed times; give them in a `samples` column or table.")
    if family == "fit" or (family in PARAMETERS and observed and not values):
        return fit_distribution(observed, None if family == "fit" else family)
    if family == "samples":
        values = tuple(observed)
    elif len(values) != len(names := PARAMETERS[family]) or None in given[: len(names)]:
        needs = listed(f"p{number} ({name})" for number, name in enumerate(names, 1))
        raise InputError(f"A {family} distribution takes exactly {needs}, or observed times to fit.")
    distribution = Distribution(family, values)
    if distribution.fault:
        raise InputError(f"The distribution {distribution} is impossible, as {distribution.fault}.")
    return distribution
