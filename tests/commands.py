"""Runs alb's command line, in this process or in one of its own."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from alb.cli import main

LINE = "task,time,predecessors\nA,3,\nB,4,A\nC,2,A\nD,5,B C\nE,1,D\nF,3,D\n"
"""18 units of work. At cycle 9 it fits two full stations: A, B, C and D, E, F."""

OWN_SOLVERS = '''
import os, time
from pathlib import Path
import alb

class Slow:
    """A station for each task. It notes each run that it finishes."""

    def __init__(self, seconds=0.0, fault=None):
        self.seconds, self.fault = seconds, fault

    def solve(self, problem, budget, seed):
        here = Path(__file__).parent
        (here / f"started-{os.getpid()}").touch()
        print("chatter from a solver")
        if self.fault == "die" or (self.fault == "die_once" and not (here / "died").exists()):
            (here / "died").touch()
            os._exit(9)
        if self.fault == "raise":
            raise ZeroDivisionError("no luck")
        time.sleep(self.seconds)
        order = [problem.line.tasks[task] for task in problem.line.precedence.order]
        order = order[::-1] if self.fault == "cheat" else order
        return [alb.Station(position, (task,)) for position, task in enumerate(order, 1)]
'''


def write(path, text):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def alb_json(capsys, *words):
    status = main([*map(str, words), "--json"])
    printed = capsys.readouterr()
    assert status == 0, printed.err
    return json.loads(printed.out)


def refusal(capsys, *words):
    """The one line with which alb refuses bad input."""
    status = main(list(map(str, words)))
    printed = capsys.readouterr()
    assert (status, printed.out, printed.err.count("\n")) == (2, "", 1), printed
    return printed.err


def start(*words, **options):
    command = [sys.executable, "-m", "alb", *map(str, words)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def start_as_in_a_terminal(*words):
    """In a process group of its own that hears Ctrl-C, even if the tests themselves ignore it."""
    if os.name == "nt":
        pytest.skip("sends a POSIX signal to a process group")
    return start(
        *words, start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )


def finish(process):
    """The JSON that a started command prints."""
    out, err = process.communicate(timeout=300)
    assert process.returncode == 0, err
    return json.loads(out)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "what the test waits for never happened"
        time.sleep(0.05)
    return value
