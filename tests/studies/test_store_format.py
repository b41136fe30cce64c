"""`store_format_1.sqlite` was written by the first release, and must open whole in every later one."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from alb.api.publish import write_page
from alb.studies.store import FILE, Store

FIXTURE = Path(__file__).with_name("store_format_1.sqlite")


@pytest.fixture
def store(tmp_path):
    shutil.copy(FIXTURE, tmp_path / FILE)
    with closing(Store(tmp_path)) as opened:
        yield opened


def test_the_fixture_is_of_the_first_format(tmp_path):
    with closing(sqlite3.connect(shutil.copy(FIXTURE, tmp_path))) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (1,)


def test_every_study_opens_with_all_its_runs(store):
    studies = {entry.kind: store.study(entry.id) for entry in store.entries()}
    assert set(studies) == {"run", "solve", "tune", "compare", "reproduce"}
    records = {
        kind: [store.record(key) for row in study.rows for key in row.keys] for kind, study in studies.items()
    }
    assert all(records.values())
    [crews] = records["solve"]
    assert crews.result.measures["workers"] == sum(station.workers for station in crews.result.stations)
    assert [(record.status, record.result.measures["stations"]) for record in records["run"]] == [
        ("optimal", 2)
    ]


def test_every_report_is_rebuilt(store, tmp_path):
    for entry in store.entries():
        study = store.study(entry.id)
        page = write_page(tmp_path, study).read_text(encoding="utf-8")
        assert study.document.title in page
        assert "How to repeat this" in page
