"""Rebuild reports from the store, without solving. `alb list studies` shows what is stored."""

import argparse

from alb.cli.output import Output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("studies", nargs="*", metavar="STUDY", help="names or ids; all by default")


def run(args: argparse.Namespace) -> Output:
    from alb.api.report import report

    pages = [str(page) for page in report(*args.studies, out=args.out)]
    lines = [f"Report: {page}" for page in pages] or ["No study has finished yet; run its command again."]
    return Output({"reports": pages}, lines)
