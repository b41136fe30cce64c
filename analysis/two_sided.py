"""`auto` on the 59 public two-sided instances, against their known mated stations and stations.

python analysis/two_sided.py [--seconds 10] [--seeds 1] [--quick]
"""

import argparse
import time
from collections import defaultdict

import alb

MEASURES = ("mated_stations", "stations")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="the time limit of each run")
    parser.add_argument("--seeds", type=int, default=1, help="the runs of each instance")
    parser.add_argument("--quick", action="store_true", help="every tenth instance only")
    options = parser.parse_args()
    for cycle_time in (4, 5):  # Compiles and loads CP-SAT, off the clock.
        alb.solve("p9", solver="exact", cycle_time=cycle_time)
    groups = defaultdict(list)
    for instance in alb.load_instances("two_sided")[:: 10 if options.quick else 1]:
        known = tuple(instance.known[measure].upper for measure in MEASURES)
        for seed in range(options.seeds):
            start = time.perf_counter()
            result = alb.solve(instance.name, solver="auto", time_limit=options.seconds, seed=seed)
            ours = tuple(result.measures[measure] for measure in MEASURES)
            run = ours == known, ours < known, result.status == "optimal", time.perf_counter() - start
            for group in (len(instance.line), "All"):
                groups[group].append(run)
    print("| Tasks | Runs | At the known values | Below them | Proved | Mean s | Longest s |")
    print("| --- " * 7 + "|")
    for group in sorted(groups, key=lambda group: group == "All"):
        *counts, seconds = zip(*groups[group], strict=True)
        cells = [
            group,
            len(seconds),
            *map(sum, counts),
            f"{sum(seconds) / len(seconds):.2f}",
            f"{max(seconds):.2f}",
        ]
        print("| " + " | ".join(map(str, cells)) + " |")


if __name__ == "__main__":
    main()
