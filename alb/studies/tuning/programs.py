"""Finds a user's program or function, fills in its arguments, and hashes its code."""

import hashlib
import importlib
import inspect
import re
import shutil
import sys
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from alb.errors import InputError, listed, unknown
from alb.solvers.plugins import load
from alb.solvers.sources import imported_files, source_version
from alb.studies.tuning.levels import level_text

_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
_SCRIPT = re.compile(
    r"\.(py|r|jl|m|sh|bat|cmd|ps1|js|mjs|ts|rb|pl|lua|awk|jar|dll|exe|mod|gms|mzn|java|go)", re.I
)


def resolved_command(command: Sequence[str], folder: Path, names: Collection[str]) -> list[str]:
    """The command with its program's full path, once it is seen to take every parameter."""
    used = {name for argument in command for name in _PLACEHOLDER.findall(argument)}
    known = [*names, "seed", "instance"]
    for argument in command:
        if (alone := re.fullmatch(r"(?:-[\w-]+=)?\{([\w.]+)\}", argument)) and alone[1] not in known:
            raise InputError(f"target.command: {unknown('parameter', alone[1], known)}")
    if unused := [f"{{{name}}}" for name in names if name not in used]:
        raise InputError(
            f"target.command never passes {listed(unused)}; add it there, or take it out of space."
        )
    first = command[0]
    program = shutil.which(first) if Path(first).name == first else None
    program = program or shutil.which(folder / first) or (sys.executable if first == "python" else None)
    if program is None:
        raise InputError(f"target.command: there is no program '{first}' on the PATH or in {folder}.")
    return [str(Path(program).absolute()), *command[1:]]


def filled(command: Sequence[str], values: Mapping[str, Any], names: Collection[str]) -> list[str]:
    """The arguments at a point. An inactive parameter's option is left out; as a positional one it is empty.

    >>> filled(["run", "{a}", "--b", "{b}", "--c={b}", "{b}", "{other}"], {"a": 0.5}, ["a", "b"])
    ['run', '0.5', '', '{other}']
    """

    def text(match: re.Match[str]) -> str:
        if match[1] not in values:
            return "" if match[1] in names else match[0]
        return repr(value) if isinstance(value := values[match[1]], float) else level_text(value)

    arguments: list[str] = []
    for before, argument in pairwise(["", *command]):
        inactive = any(name in names and name not in values for name in _PLACEHOLDER.findall(argument))
        if inactive and _PLACEHOLDER.fullmatch(argument) and re.fullmatch(r"-[\w-]+", before):
            arguments.pop()
        elif not (inactive and argument.startswith("-")):
            arguments.append(_PLACEHOLDER.sub(text, argument))
    return arguments


def scripts_in(command: Sequence[str], folder: Path) -> list[Path]:
    """The program, the scripts among its arguments, and the Python files beside them that they import.

    Other files are left out, as the program may write to them.
    """
    files = [Path(command[0])]
    for before, argument in pairwise(command):
        file = folder / (
            argument.replace(".", "/") + ".py" if before == "-m" else argument.rpartition("=")[2]
        )
        with suppress(OSError, ValueError), file.open("rb") as opened:
            if _SCRIPT.fullmatch(file.suffix) or opened.read(2) == b"#!":
                files.append(file)
    for script in [file for file in files if file.suffix == ".py"]:
        files += imported_files(script, [script.parent.resolve(), folder.resolve()])[1:]
    return files


def files_version(files: Iterable[Path]) -> str:
    hashed = hashlib.sha256()
    for file in files:
        try:
            with file.open("rb") as opened:
                hashed.update(hashlib.file_digest(opened, "sha256").digest())
        except OSError as error:
            raise InputError(f"Cannot read {file}: {error.strerror}.") from None
    return hashed.hexdigest()[:16]


def load_function(path: str, folder: Path) -> Callable[..., Any]:
    """The function at `module:name`, as the files are now. The module may lie in `folder`."""
    module, colon, name = path.rpartition(":")
    if colon and module.endswith(".py"):
        folder, module = (folder / module).parent, Path(module).stem
    sys.path[:] = [str(folder), *(entry for entry in sys.path if entry != str(folder))]
    if (folder / f"{module}.py").is_file():
        sys.modules.pop(module, None)
    importlib.invalidate_caches()
    if not callable(function := load(f"{module}{colon}{name}")):
        raise InputError(f"target.function: '{path}' is not a function.")
    return function


def function_version(function: Callable[..., Any]) -> str:
    """A hash of its source files and of its pickle, which holds all of a lambda or a notebook's function."""
    import cloudpickle

    try:
        pickled = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(f"The target cannot be sent to a worker process: {error}.") from None
    inner = inspect.unwrap(getattr(function, "func", function))
    source = source_version(inner) if getattr(inner, "__module__", None) in sys.modules else ""
    return hashlib.sha256(pickled).hexdigest()[:16] + source


def defaults_of(function: Callable[..., Any]) -> dict[str, Any]:
    """The defaults in a function's or a class's signature."""
    taken = inspect.signature(function).parameters.values()
    return {item.name: item.default for item in taken if item.default is not item.empty}


def argument_text(argument: Any) -> str:
    """An argument as it was typed. YAML reads an unquoted `{x}` as a mapping."""
    return f"{{{next(iter(argument), '')}}}" if isinstance(argument, Mapping) else level_text(argument)
