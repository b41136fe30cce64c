"""Runs the groups of jobs that a paper needs in one batch."""

from collections.abc import Mapping, Sequence
from itertools import chain, islice
from typing import TypeVar

from alb.studies.jobs import Job, Record
from alb.studies.lab import Lab

Key = TypeVar("Key")


def execute_groups(lab: Lab, groups: Mapping[Key, Sequence[Job]], label: str) -> dict[Key, list[Record]]:
    """Each group's records, under its key."""
    records = iter(lab.execute(list(chain(*groups.values())), label))
    return {key: list(islice(records, len(jobs))) for key, jobs in groups.items()}
