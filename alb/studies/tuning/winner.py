"""The winner as a study file, which `alb run` and `alb solve --config` accept."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from alb.studies.config import Config
from alb.studies.tuning.levels import split_settings
from alb.studies.tuning.programs import argument_text
from alb.studies.tuning.targets import target_settings
from alb.studies.tuning.tuned import Tuned

_TUNING = ("name", "tuner", "space", "responses", "budget", "holdout")


def winner_text(config: Config, tuned: Tuned) -> str:
    """Its paths are absolute, so that it can be copied anywhere on this machine."""
    settings, resolved = target_settings(config), config.resolved()
    study = {key: value for key, value in resolved.items() if key not in _TUNING}
    study |= {key: _absolute(study[key]) for key in ("instances", "read") if key in study}
    if "target" in study:
        study["target"] = {**study["target"], "folder": str((config.base / settings.folder).resolve())}
    if settings.command is not None:
        study["target"]["command"] = list(map(argument_text, settings.command))
    if settings.command is None and settings.function is None:
        problem, solver = split_settings(tuned.params)
        for size in {"cycle_time", "stations"} & problem.keys():
            study.get("problem", {}).pop(size, None)
            study[size] = problem.pop(size)
            if size == "cycle_time":
                study = {key: value for key, value in study.items() if key not in ("demand", "working_time")}
        study["solver"] |= solver
        study |= {"problem": study.get("problem", {}) | problem} if problem else {}
        if settings.solver:
            del study["solver"]["name"]
    else:
        del study["solver"]
        study["space"] = _fixed_space(resolved["space"], tuned)
        study |= {"responses": resolved["responses"]} if "responses" in resolved else {}
    heading = f"# The winner of alb tune with tuner={tuned.plan.tuner.name} and seed={tuned.plan.seed}.\n"
    return heading + yaml.safe_dump(study, allow_unicode=True, sort_keys=False, default_flow_style=None)


def _fixed_space(space: Mapping[str, Any], tuned: Tuned) -> dict[str, Any]:
    """Each parameter with its one value; an inactive one has none."""
    point = tuned.final.candidates[0].point
    return {name: [point[name]] if name in point else None for name in space}


def _absolute(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: item if key in ("only", "settings") else _absolute(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_absolute, value))
    is_path = isinstance(value, str) and (os.path.exists(value) or "*" in value)
    return str(Path(value).absolute()) if is_path else value
