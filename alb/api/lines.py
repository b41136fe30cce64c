"""Reads lines and instance sets."""

from typing import Any

from alb.lines.instance import Instance
from alb.lines.line import Line
from alb.lines.options import ReadOptions
from alb.lines.sets import find_instance
from alb.resources import Folder
from alb.schema import parse
from alb.studies.config import load_config
from alb.studies.instances import instances_of


def read_line(line: Folder, **options: Any) -> Line:
    """A file, a built-in line or a benchmark's graph. The options are those of `read.` on the command line."""
    return find_instance(str(line), parse(ReadOptions, options, "read")).line


def load_instances(instances: Any, *overrides: str) -> list[Instance]:
    """Whatever `instances=` takes. Each has a `name`, a `line`, its `settings` and its `known` bounds."""
    return instances_of(load_config(None, overrides, {"instances": instances}))
