"""Logs a run's parameters and metrics."""

import json
import math
import re
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

Step = tuple[str, float | None, int]
"""A metric's name, its value and the step."""

_METRICS_A_BATCH = 900
_PARAMS_A_BATCH = 90
_FEW = 20


def log_values(
    client: Any, run: Any, params: Mapping[str, Any], steps: Iterable[Step], database: Path | None
) -> None:
    """`database` is the client's own SQLite file, if it has one."""
    from mlflow.entities import Metric, Param

    # Every try uses the run's own start as the time, so MLflow takes a repeated value for the same one.
    values = [
        (_safe(name), value, run.info.start_time, step)
        for name, value, step in steps
        if value is not None and math.isfinite(value)
    ]
    last = {value[0]: value for value in values}
    earlier = [value for value in values if value is not last[value[0]]]
    if database and len(earlier) > _FEW and _insert(database, run.info.run_id, earlier):
        values = list(last.values())
    metrics = [Metric(*value) for value in values]
    named = {_safe(name): str(value)[:5900] for name, value in flat(params)}
    settings = [Param(name, value) for name, value in named.items() if name not in run.data.params]
    while metrics or settings:
        client.log_batch(run.info.run_id, metrics[:_METRICS_A_BATCH], settings[:_PARAMS_A_BATCH])
        metrics, settings = metrics[_METRICS_A_BATCH:], settings[_PARAMS_A_BATCH:]


def _insert(database: Path, run_id: str, values: Sequence[tuple[str, float, int, int]]) -> bool:
    """Write a metric's history straight to its table: through the client, a step costs a third of a millisecond.

    If the table is not as expected, nothing is written, and the client does it after all.
    """
    columns = "key, value, timestamp, step, run_uuid, is_nan"
    try:
        with closing(sqlite3.connect(database, timeout=60)) as db, db:
            db.execute("PRAGMA synchronous = NORMAL")
            query = f"INSERT INTO metrics ({columns}) VALUES (?, ?, ?, ?, ?, 0) ON CONFLICT DO NOTHING"
            db.executemany(query, [(name, float(value), *rest, run_id) for name, value, *rest in values])
    except sqlite3.Error:
        return False
    return True


def flat(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested plain data under dotted names."""
    for key, value in values.items():
        if isinstance(value, dict):
            yield from flat(value, f"{prefix}{key}.")
        else:
            yield (
                f"{prefix}{key}",
                json.dumps(value, ensure_ascii=False) if isinstance(value, list) else value,
            )


def _safe(name: str) -> str:
    """MLflow refuses a whole batch for one name with a sign outside its short list."""
    return re.sub(r"[^\w. -]|^\.|\.(?=\.)", "_", name)[:240] or "_"
