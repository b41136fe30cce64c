"""Merges the packaged groups, a study file and overrides into one configuration."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from alb.errors import InputError, unknown
from alb.schema import keys, parse
from alb.studies.config.groups import GROUPS, compose, options
from alb.studies.config.model import SWEEPABLE, Config, assigned
from alb.studies.config.overrides import Sweep, parse_override
from alb.studies.config.own_code import is_import_path, make_importable, named, refuse_hidden_code
from alb.studies.config.sources import anchored, instance_entry, is_yaml
from alb.tables.yaml_file import read_yaml

Setting = tuple[str, Any]
_KEYS = [key for key in keys(Config) if key != "base"]


def load_config(
    study: str | os.PathLike[str] | None = None,
    overrides: Sequence[str] = (),
    values: Mapping[str, Any] | None = None,
) -> Config:
    """The configuration of a study file, under `values` from Python, under `key=value` overrides."""
    if study is None:
        return merge_config({}, Path(), overrides, values)
    path = Path(study)
    config = merge_config(read_study(path), path.parent, overrides, values, source=str(path))
    return replace(config, name=config.name or path.stem)


def read_study(path: Path) -> dict[str, Any]:
    content = read_yaml(path)
    if not isinstance(content, Mapping):
        raise InputError(f"{path} should hold settings such as 'solver: exact', one a line.")
    return {str(key): value for key, value in content.items()}


def merge_config(
    study: Mapping[str, Any],
    base: Path,
    overrides: Sequence[str] = (),
    values: Mapping[str, Any] | None = None,
    source: str = "The study",
) -> Config:
    """As `load_config`, for a study that has been read already. Its paths start from `base`."""
    try:
        from_file = [(key, anchored(key, value, base)) for key, value in _settings(study)]
        for setting in from_file:
            refuse_hidden_code(*setting)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    given = [*_settings(values or {}), *(_known(*parse_override(text)) for text in overrides)]
    # As in Hydra, an override that chooses an option comes before those that change it, wherever it stands.
    given.sort(key=lambda setting: setting[0] not in GROUPS)
    chosen: dict[str, list[Any]] = {}
    changes: dict[str, Any] = {}
    for key, value in [*from_file, *given]:
        if key in GROUPS:
            _choose(key, value, chosen, changes)
        else:
            changes[key] = value
            if key in ("cycle_time", "demand") and any(key == name for name, _ in given):
                _drop_other_cycle(key, changes, given)
    tree, grid = _composed(chosen), {}
    for key, value in changes.items():
        group, _, rest = key.partition(".")
        if isinstance(value, Sweep) and (key in SWEEPABLE or group in ("solver", "problem")):
            grid[key] = value.values
        elif isinstance(value, Sweep) and group not in ("space", "instances", "tuner"):
            raise InputError(f"{key} takes one value, not several.")
        else:
            value = list(value.values) if isinstance(value, Sweep) else value
            tree = _changed(tree, group, rest, value) if group in GROUPS else assigned(tree, key, value)
    return _with_own_solvers(parse(Config, {**_flattened(tree, grid), "base": base}))


def _with_own_solvers(config: Config) -> Config:
    target = config.target if isinstance(config.target, Mapping) else {}
    if is_import_path(path := named(target.get("solver"))):
        config = config.at({"solver.name": path})
    if any(is_import_path(solver["name"]) for solver in config.grid.get("solver", [config.solver])):
        make_importable(config.base / str(target.get("folder", "")))
    return config


def _settings(study: Mapping[str, Any]) -> Iterator[Setting]:
    """A study's content as the overrides that would say the same."""
    for key, value in study.items():
        if key == "defaults" and isinstance(value, list):
            for choice in value:
                if isinstance(choice, Mapping):
                    yield from _settings(
                        {str(name).split()[-1].lstrip("/"): to for name, to in choice.items()}
                    )
        elif key == "grid":
            if not isinstance(value, Mapping):
                raise InputError(
                    "grid should map each key to its values, such as 'solver.crossover: [0.5, 0.9]'."
                )
            for name, levels in value.items():
                yield _known(
                    str(name), _sweep(str(name), levels if isinstance(levels, list | tuple) else [levels])
                )
        elif key in (*SWEEPABLE, *GROUPS) and isinstance(value, list | tuple | range):
            yield key, _sweep(key, value)
        elif key == "read" and isinstance(value, Mapping):
            yield from ((f"read.{name}", item) for name, item in value.items())
        elif value is not None:
            yield _known(key, "off" if key == "tracking" and value is False else value)


def _sweep(key: str, values: Sequence[Any]) -> Sweep:
    if not values:
        raise InputError(f"The list for {key} is empty.")
    return Sweep(tuple(values))


def _known(key: str, value: Any) -> Setting:
    if (head := key.partition(".")[0]) not in _KEYS:
        raise unknown("setting", head, _KEYS)
    return key, Sweep(tuple(value)) if key in SWEEPABLE and isinstance(value, list) and value else value


def _drop_other_cycle(key: str, changes: dict[str, Any], given: Sequence[Setting]) -> None:
    """An override of the cycle time replaces the study file's, in whichever way each gives it."""
    for other in ("demand", "working_time") if key == "cycle_time" else ("cycle_time",):
        if all(other != name for name, _ in given):
            changes.pop(other, None)


def _choose(group: str, value: Any, chosen: dict[str, list[Any]], changes: dict[str, Any]) -> None:
    if group == "solver":
        value = Sweep(tuple(map(named, value.values))) if isinstance(value, Sweep) else named(value)
    if group != "instances" and isinstance(value, Mapping) and "name" not in value:
        changes.update({f"{group}.{key}": item for key, item in value.items()})
        return
    earlier = {_name(entry): entry for entry in chosen.get(group, ()) if group != "instances"}
    entries = value.values if isinstance(value, Sweep) else (value,)
    if len(entries) > 1 and group in ("tuner", "executor"):
        raise InputError(f"{group} takes one value, not several.")
    # Naming what the study file chose keeps the settings that it gave.
    chosen[group] = [earlier.get(entry, entry) if isinstance(entry, str) else entry for entry in entries]


def _name(entry: Any) -> str:
    return str(entry.get("name") if isinstance(entry, Mapping) else entry)


def _composed(chosen: Mapping[str, list[Any]]) -> dict[str, Any]:
    """The packaged configuration, in which each group is a list of its chosen options."""
    first = {group: _name(entries[0]) for group, entries in chosen.items() if group != "instances"}
    packaged = {group: name for group, name in first.items() if name in options(group)}
    tree = compose(**packaged)
    for group in GROUPS:
        if group == "instances":
            tree[group] = [instance_entry(entry) for entry in chosen.get(group, ())]
        elif group in chosen:
            tree[group] = [_option(group, entry, packaged) for entry in chosen[group]]
        else:
            tree[group] = [tree.get(group, {})]
    return tree


def _option(group: str, entry: Any, packaged: Mapping[str, str]) -> dict[str, Any]:
    if is_yaml(entry):
        content = read_study(file := Path(entry))
        if group == "solver":
            return dict(merge_config(_solver_part(content), file.parent, source=str(file)).solver)
        entry = content.get(group, content)
    own = dict(entry) if isinstance(entry, Mapping) else {"name": entry}
    if not isinstance(name := own.pop("name", None), str):
        raise InputError(f"Each {group} needs a name, as in '{group}: {{name: {options(group)[0]}}}'.")
    if name in options(group):
        return compose(**{**packaged, group: name})[group] | own
    if group != "solver":  # Which solvers exist depends on the problem and on what the user has installed.
        raise unknown(group, name, options(group))
    return {"name": name} | own


def _solver_part(content: dict[str, Any]) -> dict[str, Any]:
    """A file for `solver=` is a study, such as a tuner's winner, or holds the solver's settings alone."""
    if "solver" not in content:
        return {"solver": content}
    if is_yaml(content["solver"]):
        raise InputError(
            f"A file for solver= should hold the solver, not name another file ({content['solver']})."
        )
    return {key: content[key] for key in ("solver", "target") if key in content}


def _changed(tree: dict[str, Any], group: str, key: str, value: Any) -> dict[str, Any]:
    entries = tree[group]
    if group == "instances" and not all(isinstance(entry, Mapping) for entry in entries):
        raise InputError(f"instances.{key} applies to a set of instances, not to a single line.")
    if group in ("solver", "problem") and len(entries) > 1:
        # It belongs to those of the options that have such a setting, which the plan of runs sorts out.
        return {**tree, "shared": {**tree.get("shared", {}), f"{group}.{key}": (value,)}}
    return {**tree, group: [assigned(entry, key, value) for entry in entries or [{}]]}


def _flattened(tree: dict[str, Any], grid: dict[str, tuple[Any, ...]]) -> dict[str, Any]:
    swept = {group: tuple(tree[group]) for group in ("problem", "solver") if len(tree[group]) > 1}
    shared = tree.pop("shared", {})
    singles = {group: tree[group][0] for group in GROUPS if group != "instances"}
    return {**tree, **singles, "grid": swept | shared | grid}
