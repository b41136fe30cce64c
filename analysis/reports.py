"""Times the writing of every report in an output folder: from nothing, and when nothing has changed.

python analysis/reports.py alb-results
"""

import argparse
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from alb.reports.write import write_report
from alb.studies.lab import open_lab


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a folder that holds finished studies")
    parser.add_argument("--quick", action="store_true", help="only the latest study")
    args = parser.parse_args()
    with open_lab(args.out) as lab:
        latest = list({entry.page: entry for entry in lab.store.entries()}.values())
        studies = [lab.store.study(entry.id) for entry in latest[-1 if args.quick else 0 :]]
    print("| Report | Tables | Figures | Page (MB) | From nothing (s) | CPU (s) | Unchanged (s) |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for study in studies:
        with TemporaryDirectory() as folder:
            start, cpu = time.perf_counter(), time.process_time()
            page = write_report(study.document, folder)
            first, cpu = time.perf_counter() - start, time.process_time() - cpu
            write_report(study.document, folder)
            again = time.perf_counter() - start - first
            tables, figures = (len(list(page.parent.glob(f"*/*.{suffix}"))) for suffix in ("csv", "svg"))
            size = page.stat().st_size / 1e6
        print(f"| {study.name} | {tables} | {figures} | {size:.2f} | {first:.1f} | {cpu:.1f} | {again:.2f} |")


if __name__ == "__main__":
    main()
