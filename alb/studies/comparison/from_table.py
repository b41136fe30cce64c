"""Results made elsewhere: a row for each run, or a column for each solver."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from alb.errors import InputError, listed, unknown
from alb.problems.problem import Goal
from alb.studies.comparison.results import Contest, Results, Sample
from alb.tables.cells import NOTHING
from alb.tables.numbers import is_number
from alb.tables.options import TableOptions
from alb.tables.read import among, read_table
from alb.tables.table import Table

_INSTANCE = ("instance", "instances", "dataset", "data set", "benchmark", "graph", "line", "problem", "case")
_SOLVER = ("solver", "algorithm", "method", "heuristic", "classifier")
_REPLICATE = ("replicate", "replication", "repetition", "rep", "run", "seed", "trial")
_KNOWN = ("best known", "best known value", "bks", "known", "optimum", "optimal", "opt")
_SIZE = ("n", "tasks", "size", "cycle time", "cycle", "ct", "stations")
_ASIDE = ("lb", "ub", "lower bound", "upper bound", "no", "no.", "#", "id", "status", "note", "notes")
_FAILED = NOTHING | {
    "fail",
    "failed",
    "error",
    "crash",
    "crashed",
    "timeout",
    "time-out",
    "infeasible",
    "inf",
    "-inf",
}

_TWO_INSTANCES = "if these are two instances, name the columns that tell them apart with --instance-columns."

Runs = dict[str, dict[str, list[tuple[str, float | None]]]]
"""By instance and solver: each run's replicate and value."""


@dataclass(frozen=True)
class Layout:
    """Which column is which, where the headers do not say."""

    instance: Sequence[str] = ()
    """The columns that together name an instance."""
    solver: str | None = None
    """The column that names the solver, if there is a row for each run."""
    measure: str | None = None
    """The column of values, if there is a row for each run; otherwise what to call the values."""
    solvers: Sequence[str] = ()
    """The solvers to compare; all by default."""


def read_results(path: Path, options: TableOptions, layout: Layout, goal: Goal) -> tuple[Results, list[str]]:
    """The results, and sentences on how the table was read."""
    table = read_table(path, options, expect=(*_INSTANCE, *_SOLVER), lists=())
    if not table.rows:
        raise InputError(f"{table.source} has no rows of results.")
    solver = _header(table, layout.solver) if layout.solver else table.find(*_SOLVER)
    replicate, known = table.find(*_REPLICATE), table.find(*_KNOWN)
    taken = {solver, replicate, known, solver and layout.measure and _header(table, layout.measure)}
    free = [header for header in table.header if header not in taken]
    naming = [_header(table, name) for name in layout.instance] or _naming_columns(
        table, free, wide=not solver
    )
    free = [header for header in free if header not in naming and not among(_ASIDE)(header)]
    instances = _instances(table, naming, wide=not solver and not replicate)
    if solver:
        measure = _header(table, layout.measure) if layout.measure else _only_measure(table, free)
        cells = [(row, name, measure) for row, name in enumerate(_filled(table, solver))]
        how = f"a row for each run, with the solver in '{solver}' and the value in '{measure}'"
    else:
        measure = layout.measure or "value"
        columns = [_header(table, name) for name in layout.solvers] or free
        cells = [(row, column, column) for row in range(len(table)) for column in columns]
        how = f"a column for each solver ({listed(columns)})"
    runs = _runs(table, cells, instances, replicate)
    solvers = list(dict.fromkeys(name for _, name, _ in cells))
    if solver and layout.solvers:
        solvers = [_chosen(name, solvers) for name in layout.solvers]
    best = _best_known(table, known, instances)
    contests = [Contest(name, measure, goal, _samples(runs[name], solvers), best.get(name)) for name in runs]
    named = f"; {listed(map(repr, naming))} as the instance" * bool(naming)
    best_from = f"; '{known}' as the best known value" * bool(known)
    repeats = "; rows of the same name as replicates" * (len(cells) > sum(map(len, runs.values())))
    return Results(contests), [*table.notes, f"Read {path.name} as {how}{named}{repeats}{best_from}."]


def _header(table: Table, name: str) -> str:
    return table.header[table.position(name)]


def _chosen(name: str, solvers: Sequence[str]) -> str:
    if name not in solvers:
        raise unknown("solver", name, solvers)
    return name


def _naming_columns(table: Table, free: Sequence[str], wide: bool) -> list[str]:
    """One graph at several cycle times is several instances, so the columns of sizes are part of the name."""
    naming = [header for header in free if among(_INSTANCE)(header)]
    if not naming and free and free[0] == table.header[0]:
        texts = table.texts(free[0])
        numbered = wide and texts == tuple(str(row + 1) for row in range(len(table)))
        naming = [free[0]] if numbered or not any(map(is_number, texts)) else []
    # With a row for each run, such a column may as well be a result.
    return naming + [header for header in free if wide and among(_SIZE)(header) and header not in naming]


def _only_measure(table: Table, free: Sequence[str]) -> str:
    numeric = [header for header in free if any(map(is_number, table.texts(header)))]
    if len(numeric) != 1:
        choices = f"one of {listed(map(repr, numeric or table.header), most=24)}"
        raise InputError(
            f"{table.source}: say which column holds the values to compare, with --measure and {choices}."
        )
    return numeric[0]


def _filled(table: Table, column: str) -> Sequence[str]:
    texts = table.texts(column)
    if "" in texts:
        raise InputError(f"{table.where(texts.index(''), column)}: the name is missing.")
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
        table.rows[row][table.position(column)].lower() in _FAILED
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
                f"{table.row_numbers[first]} too; {_TWO_INSTANCES}"
            )
        runs.setdefault(instances[row], {}).setdefault(solver, []).append(
            (labels[row], _value(table, row, column))
        )
    return runs


def _samples(runs: dict[str, list[tuple[str, float | None]]], solvers: Sequence[str]) -> dict[str, Sample]:
    """Runs are put in the order of their replicates, which pairs them. A missing solver has one failed run."""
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
                f"{table.where(row, column)}: {instance} had another value above; {_TWO_INSTANCES}"
            )
    return best
