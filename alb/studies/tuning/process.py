"""Runs a program without a shell, and ends it with all its children."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO

import psutil

_KEPT_BYTES = 1_000_000


@dataclass(frozen=True)
class Finished:
    last_line: str
    error_output: str
    fault: str
    """Why it failed; empty if it did not."""


def run_process(arguments: Sequence[str], folder: str, timeout: float, given: bytes = b"") -> Finished:
    """Run it with `given` as its standard input. Files take its output, so no child can hold a pipe open."""
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        source.write(given)
        source.seek(0)
        process = subprocess.Popen(
            arguments, cwd=folder, stdin=source, stdout=out, stderr=err, start_new_session=True
        )
        try:
            fault = f"It exited with status {status}." if (status := process.wait(timeout)) else ""
        except subprocess.TimeoutExpired:
            fault = f"It timed out after {timeout:g} s."
        finally:
            _end(process)
        return Finished(_tail(out).strip().rpartition("\n")[2], _tail(err).strip(), fault)


def _end(process: subprocess.Popen[bytes]) -> None:
    children: list[psutil.Process] = []
    with contextlib.suppress(psutil.Error):
        children = psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
    if sys.platform != "win32":
        with contextlib.suppress(OSError):  # Its group also holds the children that lost their parent.
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    for child in children:
        with contextlib.suppress(psutil.Error):
            child.kill()
    process.wait()


def _tail(file: IO[bytes]) -> str:
    file.seek(max(0, file.seek(0, os.SEEK_END) - _KEPT_BYTES))
    return file.read().decode("utf-8-sig", errors="replace").replace("\r", "\n")
