"""Recompute and rerun a paper's tables, give each printed value a verdict, and write a report.

Papers: multi_manned, rebalancing, skills, stochastic, fuzzy, or a folder of your own. All five by default.
"""

import argparse

from alb.cli.output import Grid, Output
from alb.cli.words import add_words, split_words


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_words(parser, "PAPER", "papers by name or folder, and settings")


def run(args: argparse.Namespace) -> Output:
    from alb.api.reproduce import reproduce

    papers, overrides = split_words(args.words, most=None)
    result = reproduce(*papers, overrides=overrides, out=args.out, jobs=args.jobs, progress=True)
    parts: list[str | Grid] = []
    for paper in result.papers:
        parts += [f"\n{paper.paper}", *paper.summary, f"Report: {paper.report}"]
    counts = [[paper.paper, *paper.verdicts.values()] for paper in result.papers]
    parts.append(Grid(["paper", *result.papers[0].verdicts], counts))
    parts.append(f"{result.new_runs:,} new runs." + (f" Open {result.index}" if result.index else ""))
    return Output(result.to_json(), parts)
