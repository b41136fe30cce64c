"""Finds and reads the columns that hold task times, by product model and skill."""

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from alb.errors import InputError
from alb.lines.line import Line
from alb.problems.two_sided.random_times import Distributions
from alb.schema import exact

Times = tuple[tuple[tuple[Fraction, ...], ...], ...]
"""By task, skill and model."""

_FORMS = (
    r"time[_ ](?:(?P<model>.+?)[_ ])?skill[_ ]?(?P<skill>.+)",
    r"(?P<model>.+?)[_ ]skill[_ ]?(?P<skill>\d+)",
    r"time_(?P<model>.+)",
)


def time_columns(line: Line, wanted: Iterable[str] = ()) -> dict[tuple[str, str], str]:
    """The column of each model and skill. The only model, or the only skill, may be nameless.

    Beside a `time` column, one such as `time_max` is no model's, unless `wanted` names that model.
    """
    found: dict[tuple[str, str], str] = {}
    for column in line.columns.cells:
        if match := next(filter(None, (re.fullmatch(form, column, re.I) for form in _FORMS)), None):
            key = match["model"] or "", match.groupdict().get("skill") or ""
            if found.setdefault(key, column) != column:
                raise InputError(f"The columns '{found[key]}' and '{column}' hold the same times.")
    if skilled := {key: column for key, column in found.items() if key[1]}:
        return skilled
    named = {name.casefold() for name in wanted}
    if "time" in line.columns and not any(model.casefold() in named for model, _ in found):
        return {("", ""): "time"}
    return found


def read_times(
    line: Line,
    columns: Mapping[tuple[str, str], str],
    models: Sequence[str],
    skills: Sequence[str],
    distributions: Mapping[str, Distributions],
) -> Times:
    """Without skills, a blank is its distribution's mean, or else 0 if another model does the task."""

    def given(model: str, skill: str) -> list[Fraction | None]:
        column, own = columns.get((model, skill)), None if skill else distributions.get(model)
        if column is None and not own:
            whose = f" for model {model}" * bool(model) + f" at skill {skill}" * bool(skill)
            raise InputError(f"{line.columns.source} has no column of times{whose}.")
        times = [line.columns.number(task, column) if column else None for task in range(len(line))]
        means = [exact(f"{each.mean:.6g}") if each else None for each in own or [None] * len(line)]
        return [mean if time is None else time for time, mean in zip(times, means, strict=True)]

    def checked(task: int, skill: str, times: Sequence[Fraction | None]) -> tuple[Fraction, ...]:
        for model, time in zip(models, times, strict=True):
            if time is not None and time < 0:
                fault = "a negative time"
            elif time is None and (skill or set(times) == {None}):
                fault = f"no time at skill {skill}; write 0 if the model skips it" if skill else "no time"
            else:
                continue
            place = line.columns.where(task, columns.get((model, skill), "time"))
            raise InputError(f"{place}: task {line.tasks[task]} has {fault}.")
        return tuple(time or Fraction(0) for time in times)

    rows = {skill: list(zip(*(given(model, skill) for model in models), strict=True)) for skill in skills}
    return tuple(
        tuple(checked(task, skill, rows[skill][task]) for skill in skills) for task in range(len(line))
    )
