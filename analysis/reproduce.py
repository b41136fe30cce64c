"""How long the papers take from cold (nothing compiled, nothing stored), and with everything stored.

python analysis/reproduce.py [PAPER ... | all]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import alb


def seconds(papers: list[str], folder: Path) -> float:
    command = [sys.executable, "-m", "alb", "reproduce", *papers, "--out", str(folder / "out"), "--jobs", "2"]
    start = time.perf_counter()
    subprocess.run(
        command, env=os.environ | {"NUMBA_CACHE_DIR": str(folder)}, capture_output=True, check=True
    )
    return time.perf_counter() - start


def main() -> None:
    print("| Paper | From cold | Stored |\n| --- | ---: | ---: |")
    for name in sys.argv[1:] or [*(paper["name"] for paper in alb.catalogue("papers")["papers"]), "all"]:
        with tempfile.TemporaryDirectory() as folder:
            cold, stored = (seconds([] if name == "all" else [name], Path(folder)) for _ in range(2))
        print(f"| {name} | {cold:.0f} s | {stored:.0f} s |", flush=True)


if __name__ == "__main__":
    main()
