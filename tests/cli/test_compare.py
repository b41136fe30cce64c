import json
from pathlib import Path

import pytest

from alb.api.compare import compare
from alb.cli import main

LINE = "task,time,predecessors\na,4,\nb,3,a\nc,5,a\nd,2,b\ne,6,c\nf,3,d e\ng,4,\n"
STUDY = """
instances: line.csv
stations: [2, 3]
solver: [de, {name: sa, label: <script>}]
replicates: 2
evaluations: 40
responses: {smoothness: smaller}
"""


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.csv").write_text(LINE, encoding="utf-8")

    def run(*words):
        status = main(["compare", *map(str, words), "tracking=off", "--jobs", "1"])
        return status, *capsys.readouterr()

    return run


def test_the_published_friedman_example_comes_out_of_the_command(command, shared):
    folder = shared / "statistics" / "friedman_garcia_herrera2008"
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    found = json.loads(command(folder / "data.csv", "--goal", "larger", "--json")[1])
    for test in ("friedman", "iman_davenport"):
        assert {key: found[test][key] for key in expected[test]} == pytest.approx(expected[test], rel=4e-4)
    assert found["nemenyi"]["cd"] == pytest.approx(expected["nemenyi"]["cd"], abs=5e-5)
    assert found["solvers"][0]["solver"] == "C4.5"


def test_a_study_runs_on_paired_seeds_and_python_gets_data_frames(command):
    Path("study.yaml").write_text(STUDY, encoding="utf-8")
    status, out, _ = command("study.yaml")
    assert status == 0
    assert "8 runs of 2 solvers on 2 instances, compared by smoothness" in out
    assert "too little to say" in out or "tie on all" in out
    found = compare("study.yaml", tracking="off", jobs=1)
    assert all(record.cached for record in found.records)
    de, sa = (
        [run.about["seed"] for run in found.records if run.about["solver"] == name] for name in ("de", "sa")
    )
    assert de == sa
    assert sorted(found.to_frame()["value"]) == sorted(run.measures["smoothness"] for run in found.records)
    assert set(found.solvers["solver"]) == {"de", "<script>"}
    assert (len(found.instances), len(found.pairs)) == (4, 1)
    assert "alb compare study.yaml" in found.report.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("instances=line.csv cycle_time=9 solver=de", "needs two solvers"),
        ("instances=line.csv cycle_time=9 solver=de,sa seed=1,2", "replicates="),
        ("instances=line.csv cycle_time=9 solver=de,sa --alpha 5", "alpha"),
        ("instances=line.csv cycle_time=9 solver=de,sa --solvers de", "--solvers is for a table"),
        ("line.csv solver=de,sa", "table of results"),
        ("absent.csv", "absent.csv"),
    ],
)
def test_a_comparison_that_cannot_be_made_gets_a_sentence(command, words, message, monkeypatch):
    monkeypatch.delenv("ALB_DEBUG", raising=False)
    status, _, error = command(*words.split())
    assert status == 2
    assert message in error
