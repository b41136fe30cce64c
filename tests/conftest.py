import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ["ALB_OFFLINE"] = "1"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(autouse=True, scope="session")
def empty_data_folder(tmp_path_factory):
    """No test sees the user's cache."""
    os.environ["ALB_DATA"] = str(tmp_path_factory.mktemp("data"))


@pytest.fixture
def shared():
    """Other people's files, which lie beside the checkout and are not part of it."""
    if not SHARED.is_dir():
        pytest.skip("needs the benchmark and statistics files in ../shared, which may not be redistributed")
    return SHARED


@pytest.fixture
def benchmarks(shared, monkeypatch):
    """Points ALB_DATA at the public instance files."""
    monkeypatch.setenv("ALB_DATA", str(shared / "benchmarks"))
    return shared / "benchmarks"


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    """The working folder, with line.csv and a module of the user's own solvers."""
    from tests.commands import LINE, OWN_SOLVERS, write

    write(tmp_path / "line.csv", LINE)
    write(tmp_path / "own_solvers.py", OWN_SOLVERS)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    yield tmp_path
    sys.modules.pop("own_solvers", None)
