"""Reads `key=value` settings in Hydra's override grammar."""

import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from alb.errors import InputError
from alb.studies.runs import MOST_RUNS, refuse_too_many

_AS_TYPED = re.compile(r"name|tracking|executor\.address|read\..+")
_NAME_OR_FILE = ("instances", "solver", "problem", "tuner", "executor")
_WORD = re.compile(r"[^\W\d][\w-]*")
_NESTING = 30


@dataclass(frozen=True)
class Sweep:
    """Several values for one key."""

    values: tuple[Any, ...]


def parse_override(text: str) -> tuple[str, Any]:
    """The dotted key and its value. Paths stay out of the grammar, so that they need no quoting.

    >>> parse_override("solver.crossover=0.5,0.9")
    ('solver.crossover', Sweep(values=(0.5, 0.9)))
    """
    key, equals, value = text.partition("=")
    key = key.strip().lstrip("+")
    if not equals or not key:
        raise InputError(f"'{text}' is no setting; write key=value, such as cycle_time=65.")
    if _AS_TYPED.fullmatch(key):
        return key, _unquoted(value)
    if key in _NAME_OR_FILE and not re.fullmatch(r"choice\(.*\)|\{.*:.*\}", value):
        return key, _names(_unquoted(value))
    if re.fullmatch(r"-?\d{1,18}", value):
        return key, int(value)
    if _WORD.fullmatch(value) and value.lower() not in ("true", "false", "null"):
        return key, value
    return key, _by_hydra(key, value)


def _unquoted(value: str) -> str:
    return value[1:-1] if len(value) > 1 and value[0] == value[-1] and value[0] in "'\"" else value


def _names(value: str) -> Any:
    # A comma separates names unless it is part of a path: the path itself, or a glob's folder.
    whole = Path(value)
    try:
        if "," not in value or whole.exists() or ("," not in whole.name and whole.parent.is_dir()):
            return value
    except OSError:  # Too long for a path.
        pass
    return Sweep(tuple(name.strip() for name in value.strip("[]").split(",")))


def _by_hydra(key: str, value: str) -> Any:
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.core.override_parser.types import IntervalSweep, Transformer
    from hydra.errors import HydraException

    if sum(map(value.count, "[{(")) - sum(map(value.count, "]})")) or re.search(
        rf"[\[{{(]{{{_NESTING}}}", value
    ):
        raise InputError(f"The brackets in {key}={value[:60]} do not pair up, or nest too deeply.")
    # The grammar knows ASCII only, so other letters go through it spelled as ASCII words.
    spelled = re.sub(r"[^\x00-\x7f]", lambda letter: f"_u{ord(letter[0]):06x}_", value)
    try:
        override = OverridesParser.create().parse_override(f"key={spelled}")
        if isinstance(interval := override._value, IntervalSweep):
            return {"low": interval.start, "high": interval.end}
        if not override.is_sweep_override():
            return _respelled(override.value())
        values = tuple(islice(override.sweep_iterator(Transformer.identity), MOST_RUNS + 1))
    except (HydraException, ValueError, RecursionError):
        raise InputError(
            f"Cannot read the value in {key}={value[:60]}; quote text that holds , = ( or [."
        ) from None
    refuse_too_many(len(values))
    if not values:
        raise InputError(f"{key}={value} holds no value.")
    return Sweep(tuple(_respelled(override._convert_value(item)) for item in values))


def _respelled(value: Any) -> Any:
    if isinstance(value, str):
        return re.sub(r"_u([0-9a-f]{6})_", lambda code: chr(int(code[1], 16)), value)
    if isinstance(value, dict):
        return {_respelled(key): _respelled(item) for key, item in value.items()}
    return [_respelled(item) for item in value] if isinstance(value, list) else value
