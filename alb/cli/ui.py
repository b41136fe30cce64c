"""Open the tracked studies in MLflow. The server listens on this machine only, until Ctrl-C."""

import argparse
import contextlib
import signal
import sys

from alb.cli.output import Output
from alb.errors import AlbError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="5000 by default, or any free one")


def run(args: argparse.Namespace) -> Output:
    from alb.api.ui import ui

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the server ends with this process.
    with contextlib.suppress(KeyboardInterrupt), ui(args.out, args.port) as server:
        urls = {"url": server.url, "runs_url": server.runs_url}
        Output(urls, [f"Open {server.runs_url}", "Ctrl-C stops the server."]).show(args.json)
        sys.stdout.flush()
        server.wait()
        raise AlbError(f"MLflow stopped; see mlflow-ui.log in {args.out}.")
    raise SystemExit(0)
