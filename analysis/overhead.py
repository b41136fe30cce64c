"""What the platform costs around the solvers: start-up, storing and tracking, and the parent's memory.

python analysis/overhead.py [start] [runs] [hydra] [memory] [--quick]
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

import alb

CORES = 2
TASKS = 30

HYDRA_APP = """
import hydra, mlflow, alb
from alb.problems.registry import build_problem
from alb.solvers.checked import run_solver

line = alb.read_line({line!r})
problem = build_problem("simple", line, {{"cycle_time": 1000}})
mlflow.set_tracking_uri("sqlite:///" + {database!r})

@hydra.main(version_base="1.3")
def main(config):
    result = run_solver(problem, "de", {{}}, alb.Budget(evaluations=config.evaluations), config.seed)
    with mlflow.start_run():
        mlflow.log_params(dict(config))
        mlflow.log_metrics(result.measures)

main()
"""


def command(*words: object) -> list[str]:
    return [sys.executable, "-m", "alb", *map(str, words)]


def timed(words: list[str], folder: Path) -> tuple[float, float, str]:
    """Seconds, the peak memory of the process itself in MB, and what it printed."""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as printed:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(words, cwd=folder, stdout=printed, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        seconds = time.perf_counter() - start
        if process.returncode:
            raise SystemExit(f"Failed: {' '.join(words)}")
        printed.seek(0)
        return seconds, peak / 2**20, printed.read()


def grid(rows: int, replicates: int, evaluations: int, out: str) -> list[str]:
    settings = [
        f"cycle_time=range(1000,{1000 + rows})",
        f"replicates={replicates}",
        f"evaluations={evaluations}",
    ]
    return command(
        "run", "instances=line.csv", "solver=de", *settings, "--out", out, "--jobs", CORES, "--json"
    )


def evaluations_in_10_ms(folder: Path) -> int:
    evaluations = 5000
    for attempt in range(2):
        runs = json.loads(timed([*grid(1, 100, evaluations, f"probe{attempt}"), "tracking=off"], folder)[2])[
            "runs"
        ]
        evaluations = round(evaluations * 0.01 / statistics.median(run["seconds"] for run in runs))
    return evaluations


def start_up(folder: Path) -> None:
    for words in (["--help"], ["solve", "line.csv", "cycle_time=1000"], ["solve", "line.csv", "stations=7"]):
        seconds = [timed(command(*words), folder)[0] for _ in range(6)][1:]
        print(f"| `alb {' '.join(words)}` | {statistics.median(seconds):.2f} s |")


def stored_and_tracked(folder: Path, rows: int, evaluations: int) -> None:
    seconds, _, printed = timed(grid(rows, 100, evaluations, "tracked"), folder)
    solving = [run["seconds"] for run in json.loads(printed)["runs"]]
    ideal = sum(solving) / CORES
    what = f"{len(solving):,} runs of {1000 * statistics.fmean(solving):.1f} ms, stored, reported and tracked"
    print(f"| {what} | {seconds:.1f} s, {seconds / ideal:.2f} times the {ideal:.1f} s of solving a core |")


def hydra_multirun(folder: Path, runs: int, evaluations: int) -> None:
    """The cost of one more run, from two sweeps of different lengths, so that start-up is left out."""
    app = HYDRA_APP.format(line=str(folder / "line.csv"), database=(folder / "hydra.db").as_posix())
    (folder / "app.py").write_text(app, encoding="utf-8")
    sweep = [sys.executable, "app.py", "--multirun", f"+evaluations={evaluations}"]
    seconds = [timed([*sweep, f"+seed=range({count})"], folder)[0] for count in (2, 2, runs + 2)]
    each = (seconds[2] - seconds[1]) / runs
    what = f"Hydra's multirun with an MLflow run each, {runs} such runs on one core"
    print(f"| {what} | {1000 * each:.0f} ms a run, {each / 0.01:.0f} times the solving |")


def memory(folder: Path, rows: int) -> None:
    _, peak, _ = timed(grid(rows, 1000, 60, "large"), folder)
    print(f"| The parent's peak memory at {rows * 1000:,} runs, with `--json` | {peak:.0f} MB |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["start", "runs", "hydra", "memory"])
    parser.add_argument("--quick", action="store_true", help="a tenth of the runs")
    args = parser.parse_args()
    scale = 10 if args.quick else 100
    os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        [instance] = alb.load_instances({"generate": {"tasks": TASKS}})
        alb.write_line(instance.line, folder / "line.csv")
        print("| What | Measured |\n| --- | --- |")
        if "start" in args.parts:
            start_up(folder)
        evaluations = evaluations_in_10_ms(folder) if {"runs", "hydra"} & set(args.parts) else 0
        if "runs" in args.parts:
            stored_and_tracked(folder, scale, evaluations)
        if "hydra" in args.parts:
            hydra_multirun(folder, 2 * scale, evaluations)
        if "memory" in args.parts:
            memory(folder, scale)


if __name__ == "__main__":
    main()
