"""Decides which column of a table holds what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from alb.errors import InputError, listed
from alb.lines.headers import OWN_COLUMN, is_unit, model_of, role, task_rank, words
from alb.lines.names import Names, tidy_names
from alb.lines.options import Column, ReadOptions
from alb.lines.suggestion import mapping_error, share_known
from alb.tables.options import typed_option
from alb.tables.table import Table

_OTHER_TIMES = re.compile(r"t\d|.*skill.*|distribution|.*(sample|observ).*", re.IGNORECASE)


@dataclass(frozen=True)
class Roles:
    """A table's headers by what they hold."""

    task: str
    predecessors: tuple[str, ...]
    successors: tuple[str, ...]
    kept: dict[str, str]
    """The line's columns, each with its header."""

    @property
    def lists(self) -> tuple[str, ...]:
        """The columns in which `1,2` is no decimal."""
        return (*self.predecessors, *self.successors, *filter(None, [self.kept.get("tools")]))

    def note(self) -> tuple[str, ...]:
        """A sentence on the headers that are not the plain ones."""
        pairs = [
            ("task", self.task),
            *self.kept.items(),
            *(("predecessors", header) for header in self.predecessors),
            *(("successors", header) for header in self.successors),
        ]
        renamed = [f"'{header}' as {name}" for name, header in pairs if name.lower() != header.lower()]
        return (f"Read the column{'s' * (len(renamed) > 1)} {listed(renamed, most=24)}.",) if renamed else ()


def assign_roles(table: Table, options: ReadOptions, *, sampled: bool = False) -> Roles:
    """The user's choices first, then the headers' words. `sampled` says that another table has the times."""
    asked = {
        name: _named(table, name, value)
        for name in ("task", "time", "predecessors", "successors", "side", "workers", "station")
        if (value := getattr(options, name)) is not None
    }
    asked |= {name: _named(table, f"columns.{name}", value) for name, value in options.columns.items()}
    taken = [header for headers in asked.values() for header in headers]
    if twice := [header for header in taken if taken.count(header) > 1]:
        raise InputError(f"{table.source}: the read options give the column '{twice[0]}' two meanings.")
    free = [header for header in table.header if header not in taken]
    # In a saved balance, `crew` says which of a station's workers do the task, and not how many it needs.
    roles = {header: role(header) for header in free if header != "crew" or "station_workers" not in free}

    def columns(name: str) -> tuple[str, ...]:
        return asked.get(name, tuple(header for header in free if roles.get(header) == name))

    before, after = columns("predecessors"), columns("successors")
    if not columns("task"):
        raise mapping_error(table, asked, "no column of task names is recognised")
    task = _task_column(table, columns("task"), before + after)
    kept = _times(table, asked["time"], asked=True) if "time" in asked else _times(table, free, asked=False)
    for name in ("side", "workers", "station", *options.columns):
        kept |= {name: _only(table, name, columns(name))} if columns(name) else {}
    for header in free:
        name = header.lower() if OWN_COLUMN.fullmatch(header.lower()) else header
        name = name.replace("time_", "time ", 1) if name.startswith("time_") else name  # It is no model's.
        overruled = role(header) in asked or ("time" in asked and model_of(header))
        if header not in (task, *before, *after, *kept.values()) and not overruled:
            kept.setdefault(name, header)
    timed = any(name == "time" or name.startswith("time_") or _OTHER_TIMES.fullmatch(name) for name in kept)
    if not (timed or sampled or "time" in asked):
        raise mapping_error(table, asked | {"task": (task,)}, "no column of times is recognised")
    return Roles(task, before, after, kept)


def _named(table: Table, option: str, value: Column | Sequence[Column]) -> tuple[str, ...]:
    """The headers that an option names."""
    if not isinstance(value, str | int):
        return tuple(header for item in value for header in _named(table, option, item))
    text = str(value).strip()
    if header := table.find(text):
        return (header,)
    if text.isascii() and text.isdigit() and 1 <= int(text[:9]) <= len(table.header):
        return (table.header[int(text) - 1],)
    if text.lower() == "none":
        return ()
    if "," in text:
        return _named(table, option, text.split(","))
    raise InputError(
        f"{table.source} has no column for {typed_option(option, text)}; "
        f"it has {listed(map(repr, table.header), most=24)}."
    )


def _only(table: Table, name: str, headers: Sequence[str]) -> str:
    exact = [header for header in headers if header.lower() == name]
    if len(exact or headers) > 1:
        choices = " or ".join(typed_option(name, header) for header in headers)
        raise InputError(f"{table.source} has several columns for {name}; choose with {choices}.")
    return (exact or headers)[0]


def _task_column(table: Table, headers: Sequence[str], links: Sequence[str]) -> str:
    """Of a number and a description, the one by which the tasks refer to each other."""
    if len(headers) == 1:
        return headers[0]
    cells = [cell for header in links for cell in table.texts(header)]

    def fit(header: str) -> tuple[float, bool, int]:
        names = tidy_names(table.texts(header))
        distinct = len(set(names) - {""}) >= len(names) - 1
        return share_known(cells, Names(names)), distinct or header == "task", -(task_rank(header) or 0)

    return max(headers, key=fit)


def _times(table: Table, headers: Sequence[str], *, asked: bool) -> dict[str, str]:
    """`time`, or `time_<model>` for each product model."""
    if asked and len(headers) == 1:
        return {"time": headers[0]}
    models = {header: model_of(header) or header for header in headers if asked or model_of(header)}
    plain = [header for header in headers if role(header) == "time"]
    if not asked and (len(models) < 2 or all(map(is_unit, models.values()))):
        alike = [header for header in headers if re.match(r"(time|duration)\b", words(header))]
        ranged = any(words(header).endswith(" max") for header in alike) and "time" not in map(words, alike)
        found = alike if ranged else plain or alike
        return {"time": _only(table, "time", found)} if found else {}
    if len(set(models.values())) < len(models):
        return {"time": _only(table, "time", list(models))}
    overall = [header for header in plain if header not in models]
    if overall and not all(header.startswith("time_") for header in models):
        each = typed_option("time", ",".join(models))
        raise InputError(
            f"{table.source} has one time and also several; choose with {typed_option('time', overall[0])}, "
            f"or with {each} if they are product models."
        )
    columns = {f"time_{model}": header for header, model in models.items()}
    return {"time": overall[0], **columns} if overall else columns
