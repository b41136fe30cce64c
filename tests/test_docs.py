"""Runs the commands and the Python in the manual, page by page, each in an empty folder."""

import os
import re
import shlex
import sys
from pathlib import Path

import pytest

import alb
from alb.cli import main
from tests.commands import write

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def steps(page):
    """A titled block is a file to write. `console` and `py` blocks are slow or need a network, and are not run."""
    for language, title, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            yield "file", (title, body)
        elif language == "python":
            yield "python", body
        elif language == "sh":
            yield from (
                ("alb", line) for line in body.replace("\\\n", " ").splitlines() if line.startswith("alb ")
            )


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=lambda page: page.stem)
def test_the_commands_on_a_page_work(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    # Tracking has tests of its own, and would take most of the time here.
    monkeypatch.setattr("alb.studies.tracking.Tracker._submit", lambda *_: None)
    names = {"__name__": "__main__"}
    for kind, step in steps(page):
        if kind == "file":
            write(*step)
            if step[0].endswith(".py"):
                sys.modules.pop(Path(step[0]).stem, None)  # Another page's module of that name.
        elif kind == "python":
            exec(compile(step, page.name, "exec"), names)
        else:
            assert main(shlex.split(step, comments=True)[1:]) == 0, f"{step}\n{capsys.readouterr().err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_every_public_name_loads_and_is_in_the_manual():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [
        name for name in alb.__all__ if getattr(alb, name).__name__ != name or f"`{name}" not in manual
    ] == []
