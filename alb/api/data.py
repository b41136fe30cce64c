"""Downloads benchmark sets."""

from dataclasses import dataclass
from pathlib import Path

from alb.lines.benchmarks import SETS, SetStatus, download_set, set_status
from alb.lines.download import data_folder
from alb.studies.progress import Progress


@dataclass(frozen=True)
class DataSets:
    folder: Path
    sets: tuple[SetStatus, ...]


def data(*sets: str, progress: bool = False) -> DataSets:
    """Download the named sets (or `all`) and check their hashes. With no name, say how much of each set is here."""
    if not sets:
        return DataSets(data_folder(), tuple(map(set_status, SETS)))
    wanted = [set_status(name) for name in (SETS if "all" in sets else sets)]
    shown = Progress(progress)
    found = []
    for status in wanted:
        with shown.bar(status.name, status.files, status.files_present) as advance:
            found.append(download_set(status.name, lambda done, total: advance()))
    return DataSets(data_folder(), tuple(found))
