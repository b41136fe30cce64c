"""The work of a two-sided line: each task's side, and its time by skill and product model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from alb.errors import InputError, listed, unknown
from alb.lines.line import Line
from alb.problems.two_sided.random_times import Distributions, read_distributions
from alb.problems.two_sided.settings import Amounts, Settings
from alb.problems.two_sided.time_columns import Times, read_times, time_columns
from alb.schema import plain

_SHARE_ROUNDING = Fraction(1, 1000)


@dataclass(frozen=True)
class Work:
    sides: tuple[str, ...]
    """L, R or E for each task. A straight line has only a left side."""
    straight: bool
    models: tuple[str, ...]
    shares: tuple[Fraction, ...]
    skills: tuple[str, ...]
    costs: tuple[Fraction, ...] | None
    times: Times
    summed: bool
    distributions: Mapping[str, Distributions]

    @cached_property
    def charged(self) -> Times:
        """The times that must fit the cycle: each model's, or their sum as if it were one model's."""
        if not self.summed:
            return self.times
        return tuple(tuple((sum(row, Fraction(0)),) for row in task) for task in self.times)

    @property
    def charged_shares(self) -> tuple[Fraction, ...]:
        return (Fraction(1),) if self.summed else self.shares

    @cached_property
    def weighted(self) -> tuple[tuple[Fraction, ...], ...]:
        """By task and skill, the demand-weighted work of one cycle."""
        units = len(self.models) if self.summed else 1
        return tuple(
            tuple(units * sum(map(Fraction.__mul__, self.shares, row), Fraction(0)) for row in task)
            for task in self.times
        )

    @cached_property
    def random(self) -> bool:
        return any(map(any, self.distributions.values()))


def read_work(line: Line, settings: Settings) -> Work:
    given = settings.shares if settings.shares is not None else _shares_table(line)
    columns = time_columns(line, given if isinstance(given, Mapping) else ())
    found = read_distributions(line)
    models = tuple(dict.fromkeys([model for model, _ in columns] or filter(None, found))) or ("",)
    skills = tuple(dict.fromkeys(skill for _, skill in columns)) or ("",)
    distributions = {name and _known(name, "model", models): column for name, column in found.items()}
    costs = settings.skill_costs
    if costs is None and "skills" in line.tables:
        costs = _table(line, "skills", "skill", "cost")
    straight = settings.sides == 1 or (settings.sides is None and "side" not in line.columns)
    return Work(
        ("L",) * len(line) if straight else _sides(line),
        straight,
        models,
        _shares(given, models),
        skills,
        None if costs is None else _aligned(costs, "skill", skills, "cost"),
        read_times(line, columns, models, skills, distributions),
        settings.mixing == "summed",
        distributions,
    )


def _sides(line: Line) -> tuple[str, ...]:
    if "side" not in line.columns:
        return ("E",) * len(line)
    sides = tuple(text.upper() or "E" for text in line.columns.texts("side"))
    for task, side in enumerate(sides):
        if side not in ("L", "R", "E"):
            raise InputError(
                f"{line.columns.where(task, 'side')}: task {line.tasks[task]} has the unknown side "
                f"'{line.columns.texts('side')[task]}'; write L, R or E (either)."
            )
    return sides


def _table(line: Line, name: str, key: str, column: str) -> dict[str, Fraction]:
    table, values = line.tables[name], {}
    for row, label in enumerate(table.texts(key)):
        if label in values:
            raise InputError(f"{table.where(row, key)}: {key} {label} is listed twice.")
        if (value := table.number(row, column)) is None or value < 0:
            raise InputError(f"{table.where(row, column)}: {key} {label} needs a {column} of 0 or more.")
        values[label] = value
    return values


def _shares_table(line: Line) -> dict[str, Fraction] | None:
    if (table := line.tables.get("models")) is None:
        return None
    share = next((column for column in table.cells if "share" in column), None)
    if share or "demand" not in table:
        return _table(line, "models", "model", share or "share")
    demands = _table(line, "models", "model", "demand")
    return {model: demand / (sum(demands.values()) or 1) for model, demand in demands.items()}


def _shares(given: Amounts | None, models: Sequence[str]) -> tuple[Fraction, ...]:
    if given is None:
        return (Fraction(1, len(models)),) * len(models)
    shares = _aligned(given, "model", models, "share")
    if abs((total := sum(shares, Fraction(0))) - 1) > _SHARE_ROUNDING:
        each = listed(f"{model} {plain(share)}".strip() for model, share in zip(models, shares, strict=True))
        raise InputError(f"The models' shares should sum to 1, but {each} sum to {plain(total)}.")
    return tuple(share / total for share in shares)


def _known(name: str, what: str, names: Sequence[str]) -> str:
    """The name as the time columns spell it. Case does not matter, and skill 1 may be written skill1."""
    spellings = (name.casefold(), name.casefold().removeprefix(what).lstrip("_ "))
    for known in (*(known for known in names if known == name), *names):
        if known.casefold() in spellings:
            return known
    raise unknown(what, name, filter(None, names))


def _aligned(given: Amounts, what: str, names: Sequence[str], amount: str) -> tuple[Fraction, ...]:
    """One value for each name, from a mapping or from a list in the order of the columns."""
    if not isinstance(given, Mapping):
        if len(given) != len(names):
            having = f"the {what}s {listed(names)}" if len(names) > 1 else f"one {what}"
            raise InputError(f"The list of {amount}s has {len(given)}, but the line has {having}.")
        return given
    values = {_known(name, what, names): value for name, value in given.items()}
    if missing := [name for name in names if name not in values]:
        raise InputError(f"No {amount} is given for {what} {listed(missing)}.")
    return tuple(values[name] for name in names)
