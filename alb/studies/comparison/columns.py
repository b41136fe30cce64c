"""Which column of a table of results is which."""

from collections.abc import Sequence
from dataclasses import dataclass

from alb.errors import InputError, listed
from alb.tables.cells import NOTHING
from alb.tables.numbers import is_number
from alb.tables.read import among
from alb.tables.table import Table

INSTANCE = ("instance", "instances", "dataset", "data set", "benchmark", "graph", "line", "problem", "case")
SOLVER = ("solver", "algorithm", "method", "heuristic", "classifier")
_REPLICATE = ("replicate", "replication", "repetition", "rep", "run", "seed", "trial")
_KNOWN = ("best known", "best known value", "bks", "known", "optimum", "optimal", "opt")
_SIZE = among(("n", "tasks", "size", "cycle time", "cycle", "ct", "stations"))
_BOUNDS = ("lb", "ub", "lower bound", "upper bound")
_ASIDE = among(("no", "id", "status", "note", "notes", *_BOUNDS, *_REPLICATE))
_DERIVED = among(("mean", "average", "avg", "best", "worst", "min", "max", "total"))
FAILED = NOTHING | {"fail", "failed", "error", "crash", "crashed", "timeout", "infeasible", "inf", "-inf"}
TWO_INSTANCES = "name the columns that tell instances apart with --instance-columns."


@dataclass(frozen=True)
class Layout:
    """What the user says of a table, where its headers do not."""

    instance: Sequence[str] = ()
    """The columns that together name an instance."""
    solver: str | None = None
    """The column that names the solver, if there is a row for each run."""
    measure: str | None = None
    """The column of values, if there is a row for each run; otherwise what to call the values."""
    solvers: Sequence[str] = ()
    """The solvers to compare; all by default."""


@dataclass(frozen=True)
class Columns:
    instance: Sequence[str]
    solver: str | None
    values: Sequence[str]
    """With a `solver` column, the measure's; without, one for each solver."""
    replicate: str | None
    known: str | None

    def __str__(self) -> str:
        if self.solver:
            text = (
                f"a row for each run, with the solver in '{self.solver}' and the value in '{self.values[0]}'"
            )
        else:
            text = f"a column for each solver ({listed(self.values)})"
        named = f"; {listed(map(repr, self.instance))} as the instance" * bool(self.instance)
        return text + named + f"; '{self.known}' as the best known value" * bool(self.known)


def find_columns(table: Table, layout: Layout) -> Columns:
    """A table with a column of solver names has a row for each run. Any other has a column for each solver."""

    def header(name: str) -> str:
        return table.header[table.position(name)]

    solver = header(layout.solver) if layout.solver else table.find(*SOLVER)
    replicate, known = table.find(*_REPLICATE), table.find(*_KNOWN)
    chosen = list(map(header, filter(None, [layout.measure]) if solver else layout.solvers))
    free = [name for name in table.header if name not in (solver, replicate, known, *chosen)]
    instance = list(map(header, layout.instance)) or _naming_columns(table, free, wide=not solver)
    free = [name for name in free if name not in instance and not _ASIDE(name)]
    if solver and not chosen:
        chosen = [_only_measure(table, free)]
    if solver and not replicate and not layout.instance:
        _refuse_hidden_instances(
            table, [*instance, solver], [name for name in free if _SIZE(name) and name not in chosen]
        )
    chosen = chosen or [name for name in free if not _DERIVED(name) and not _is_prose(table.texts(name))]
    return Columns(instance, solver, chosen, replicate, known if known not in chosen else None)


def _naming_columns(table: Table, free: Sequence[str], wide: bool) -> list[str]:
    """One graph at several cycle times is several instances, so the columns of sizes are part of the name."""
    naming = [header for header in free if among(INSTANCE)(header)]
    if not naming and free and free[0] == table.header[0]:
        texts = table.texts(free[0])
        numbered = wide and texts == tuple(str(row + 1) for row in range(len(table)))
        naming = [free[0]] if numbered or not any(map(is_number, texts)) else []
    # With a row for each run, such a column may as well be a result.
    return naming + [header for header in free if wide and _SIZE(header) and header not in naming]


def _is_prose(texts: Sequence[str]) -> bool:
    """Remarks, rather than a solver's values or failures."""
    return not any(text[:1].isdigit() or is_number(text) for text in texts) and not FAILED.issuperset(
        map(str.lower, texts)
    )


def _only_measure(table: Table, free: Sequence[str]) -> str:
    numeric = [header for header in free if any(map(is_number, table.texts(header)))]
    if len(numeric) != 1:
        choices = listed(map(repr, numeric or table.header), most=24)
        raise InputError(f"{table.source}: choose the values to compare with --measure, from {choices}.")
    return numeric[0]


def _refuse_hidden_instances(table: Table, naming: Sequence[str], sizes: Sequence[str]) -> None:
    names = list(zip(*map(table.texts, naming), strict=True))
    for size in sizes:
        if len(set(zip(names, table.texts(size), strict=True))) > len(set(names)):
            raise InputError(
                f"{table.source}: rows of one name differ in '{size}', so they may be replicates or "
                f"instances of their own; {TWO_INSTANCES}"
            )
