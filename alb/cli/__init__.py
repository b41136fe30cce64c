"""Arguments in, text out.

Each command is a module with `add_arguments(parser)` and `run(args) -> Output`, imported only when it is used.
"""

from alb.cli.main import main

__all__ = ["main"]
