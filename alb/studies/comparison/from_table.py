"""Results made elsewhere: a row for each run, or a column for each solver."""

from collections.abc import Sequence
from pathlib import Path
from unicodedata import normalize

from alb.errors import InputError, unknown
from alb.problems.problem import Goal
from alb.studies.comparison.columns import FAILED, INSTANCE, SOLVER, TWO_INSTANCES, Layout, find_columns
from alb.studies.comparison.results import Contest, Results, Sample
from alb.tables.options import TableOptions
from alb.tables.read import read_table
from alb.tables.table import Table

Runs = dict[str, dict[str, list[tuple[str, float | None]]]]
"""By instance and solver: each run's replicate and value."""


def read_results(path: Path, options: TableOptions, layout: Layout, goal: Goal) -> tuple[Results, list[str]]:
    """The results, and sentences on how the table was read."""
    table = read_table(path, options, expect=(*INSTANCE, *SOLVER), lists=())
    if not table.rows:
        raise InputError(f"{table.source} has no rows of results.")
    columns = find_columns(table, layout)
    instances = _instances(table, columns.instance, wide=not (columns.solver or columns.replicate))
    if columns.solver:
        measure = columns.values[0]
        cells = [(row, name, measure) for row, name in enumerate(_solver_names(table, columns.solver))]
    else:
        measure = layout.measure or "value"
        cells = [(row, column, column) for row in range(len(table)) for column in columns.values]
    solvers = list(dict.fromkeys(name for _, name, _ in cells))
    if columns.solver and layout.solvers:
        solvers = [_chosen(name, solvers) for name in layout.solvers]
    runs = _runs(table, cells, instances, columns.replicate)
    best = _best_known(table, columns.known, instances)
    contests = [Contest(name, measure, goal, _samples(runs[name], solvers), best.get(name)) for name in runs]
    repeats = "; rows of one name as replicates" * (len(cells) > sum(map(len, runs.values())))
    return Results(contests), [*table.notes, f"Read {path.name} as {columns}{repeats}."]


def _chosen(name: str, solvers: Sequence[str]) -> str:
    if name not in solvers:
        raise unknown("solver", name, solvers)
    return name


def _solver_names(table: Table, column: str) -> Sequence[str]:
    texts = table.texts(column)
    if "" in texts:
        raise InputError(f"{table.where(texts.index(''), column)}: the name is missing.")
    spellings: dict[str, str] = {}
    for row, text in enumerate(texts):
        if (first := spellings.setdefault(normalize("NFKC", text).casefold().rstrip("."), text)) != text:
            raise InputError(
                f"{table.where(row, column)}: '{text}' is '{first}' above; spell them alike, or rename one."
            )
    return texts


def _instances(table: Table, naming: Sequence[str], wide: bool) -> list[str]:
    """Each row's instance. A blank name is that of the row above, as merged cells leave it."""
    if not naming:
        return [f"row {number}" if wide else "the instance" for number in table.row_numbers]
    names, above = [], [""] * len(naming)
    for row, texts in enumerate(zip(*map(table.texts, naming), strict=True)):
        above = [text or earlier for text, earlier in zip(texts, above, strict=True)]
        if not above[0]:
            raise InputError(f"{table.where(row, naming[0])}: the name is missing.")
        names.append(
            " ".join([above[0], *(f"{key}={text}" for key, text in zip(naming[1:], above[1:], strict=True))])
        )
    return names


def _value(table: Table, row: int, column: str) -> float | None:
    if (
        table.rows[row][table.position(column)].lower() in FAILED
        or (value := table.number(row, column)) is None
    ):
        return None
    return value.numerator if value.denominator == 1 else float(value)


def _runs(
    table: Table, cells: Sequence[tuple[int, str, str]], instances: Sequence[str], replicate: str | None
) -> Runs:
    runs: Runs = {}
    labels = table.texts(replicate) if replicate else [""] * len(table)
    seen: dict[tuple[str, str, str], int] = {}
    for row, solver, column in cells:
        first = seen.setdefault((instances[row], solver, labels[row]), row)
        if replicate and labels[row] and first != row:
            raise InputError(
                f"{table.where(row, replicate)}: {solver} on {instances[row]} has {labels[row]} in row "
                f"{table.row_numbers[first]} too; {TWO_INSTANCES}"
            )
        runs.setdefault(instances[row], {}).setdefault(solver, []).append(
            (labels[row], _value(table, row, column))
        )
    return runs


def _samples(runs: dict[str, list[tuple[str, float | None]]], solvers: Sequence[str]) -> dict[str, Sample]:
    """Sorting by replicate pairs the runs. A missing solver has one failed run."""
    ordered = {solver: sorted(runs.get(solver, [("", None)]), key=lambda run: run[0]) for solver in solvers}
    return {solver: Sample([value for _, value in each]) for solver, each in ordered.items()}


def _best_known(table: Table, column: str | None, instances: Sequence[str]) -> dict[str, float]:
    best: dict[str, float] = {}
    for row, instance in enumerate(instances):
        if (
            column
            and (value := _value(table, row, column)) is not None
            and best.setdefault(instance, value) != value
        ):
            raise InputError(
                f"{table.where(row, column)}: {instance} had another value above; {TWO_INSTANCES}"
            )
    return best
