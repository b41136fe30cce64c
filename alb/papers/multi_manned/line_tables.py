"""Tables 4, 5 and 10: the line as it was, the heuristic's first line, and the tuned line."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from alb.errors import listed
from alb.papers.ledger import Sheet
from alb.papers.multi_manned.experiment import Analysis, Reading, Runs, Study
from alb.papers.paper import Printed
from alb.problems.balance import Balance, Station
from alb.problems.problem import Goal
from alb.schema import exact
from alb.solvers.result import Point
from alb.studies.document import Text
from alb.studies.drawings import gantt_chart

Measures = Mapping[str, float]


def current_line(sheet: Sheet, study: Study) -> Measures:
    """Table 4. Each task has a crew of its own."""
    line = study.instance.line
    tasks, crews = defaultdict(list), line.amounts("workers")
    for index, position in enumerate(line.amounts("station")):
        tasks[int(position)].append(index)
    balance = tuple(
        Station(at, tuple(line.tasks[task] for task in here), workers=int(sum(crews[task] for task in here)))
        for at, here in sorted(tasks.items())
    )
    largest = max(station.workers or 0 for station in balance)
    check = study.case({**study.first, "max_workers": largest}).problem.check(balance)
    for row in range(len(sheet.printed.rows)):
        sheet.recomputed(row, "workers", check.details["workers"][row])
        sheet.recomputed(row, "idle", check.details["idle_times"][row], decimals=1)
    return check.measures


def first_line(sheet: Sheet, study: Study, runs: Runs) -> tuple[Point, list[str]]:
    """Table 5. Returns the printed line with all its tasks, and the errata."""
    problem, cycle = study.case(study.first).problem, study.first["cycle_time"]
    balance, omissions = _printed_balance(sheet.printed, study)
    check = problem.check(balance)
    late = {row: chain for row, chain in enumerate(check.details["longest_chains"]) if chain > cycle}
    for row, station in enumerate(balance):
        idle = check.details["idle_times"][row]
        chain = (
            f"One chain of these tasks takes {late[row]:.1f} s of a {cycle} s cycle." if row in late else ""
        )
        sheet.recomputed(row, "tasks", " ".join(station.tasks), contradiction=omissions.get(row, chain))
        sheet.recomputed(
            row, "workers", (station.workers or 0) + (sheet.printed.value(row, "idle") - idle) / cycle
        )
        sheet.recomputed(row, "idle", idle, omissions.get(row, ""), decimals=1)
    for reading in runs.readings:
        _rerun_stations(sheet, balance, reading)
    point = Point(check.measures, balance, check.details)
    caption = (
        "The printed line, as the checker shares out its tasks. No task waits for its predecessors here."
    )
    sheet.blocks += [Text(fault, "caveat") for fault in (*check.violations, *check.undecided)]
    sheet.blocks.append(gantt_chart(problem, point, "table_5", caption))
    errata = [f"Table 5, station {row + 1}: {sentence}" for row, sentence in omissions.items()]
    if late:
        errata.append(
            f"Table 5 cannot run in time: chains of tasks at stations {listed(row + 1 for row in late)} take "
            f"{listed(f'{chain:.1f}' for chain in late.values())} s of a {cycle} s cycle."
        )
    return point, errata


def _printed_balance(table: Printed, study: Study) -> tuple[Balance, dict[int, str]]:
    """A task that no station lists goes to the station whose printed idle time is short by its time."""
    line, cycle = study.instance.line, study.first["cycle_time"]
    time = dict(zip(line.tasks, line.times, strict=True))
    stations = [
        Station(row + 1, tuple(cells["tasks"].split()), workers=int(cells["workers"]))
        for row, cells in enumerate(table.rows)
    ]
    unlisted = set(line.tasks).difference(*(station.tasks for station in stations))
    omissions = {}
    for row, station in enumerate(stations):
        busy = (station.workers or 0) * cycle - exact(table.rows[row]["idle"])
        for task in sorted(unlisted):
            if time[task] == busy - sum(map(time.__getitem__, station.tasks)):
                stations[row] = replace(station, tasks=(*station.tasks, task))
                omissions[row] = (
                    f"Task {task} is left out, but the idle time counts its {float(time[task]):g} s."
                )
    return tuple(stations), omissions


def _rerun_stations(sheet: Sheet, printed: Balance, reading: Reading) -> None:
    result = reading.first.result
    for row, theirs in enumerate(printed):
        values: dict[str, float | str] = {}
        if row < len(result.stations):
            ours = result.stations[row]
            tasks = theirs.tasks if set(theirs.tasks) == set(ours.tasks) else ours.tasks
            idle = result.details["idle_times"][row]
            values = {"tasks": " ".join(tasks), "workers": ours.workers or 0, "idle": idle}
        note = "" if values else f"It has only {len(result.stations)} stations."
        for column in sheet.printed.results:
            sheet.rerun(row, column, values.get(column), reading.solver, note, decimals=1)


def tuned_line(sheet: Sheet, study: Study, current: Measures, printed: Analysis, runs: Runs) -> list[str]:
    """Table 10. Returns the errata."""
    table, best = sheet.printed, study.design.levels(printed.best)
    tuned = {cells["measure"]: table.value(row, "tuned") for row, cells in enumerate(table.rows)}
    work, paid = float(sum(study.instance.line.times)), tuned["workers"] * best["cycle_time"]
    twin = study.design.settings().index(best) if best in study.design.settings() else None
    same = tuned if twin is None else printed.run(twin)
    clash = ""
    if twin is not None and any(same[name] != tuned[name] for name in ("stations", "workers")):
        clash = (
            f"The confirmation run ({in_words(tuned)}) has the settings of Table 7's run {twin + 1} "
            f"({in_words(same)}), and the heuristic has no randomness."
        )
    implied = {"idle": paid - work, "productivity": 100 * work / paid}
    solvers = {reading.solver: reading.tuned for reading in runs.readings}
    solvers["exact"] = runs.exact_lines["tuned", study.timing]
    for row, name in enumerate(tuned):
        measure, before = "idle_time" if name == "idle" else name, table.value(row, "current")
        goal: Goal = study.goals.get(name, "smaller")
        gain = (100 if goal == "larger" else -100) / before
        sheet.recomputed(row, "current", current[measure])
        if name in implied:
            sheet.recomputed(row, "tuned", implied[name], "From the printed number of workers.")
        else:
            sheet.recomputed(
                row, "tuned", same[name], contradiction=clash if same[name] != tuned[name] else ""
            )
        slack = abs(gain) * 2 * table.rounding(row, "tuned") * (name == "productivity")
        sheet.recomputed(row, "improvement_percent", gain * (tuned[name] - before), decimals=2, slack=slack)
        for solver, record in solvers.items():
            ours = record.measures[measure]
            sheet.rerun(row, "tuned", ours, solver, goal=goal)
            sheet.rerun(
                row,
                "improvement_percent",
                gain * (ours - before),
                solver,
                goal="larger",
                decimals=2,
                slack=slack,
            )
    if (built := math.floor(study.working_time / best["cycle_time"])) < study.demand:
        caveat = f"At {best['cycle_time']} s the tuned line builds {built} cars a day, against a demand of"
        sheet.blocks.append(Text(f"{caveat} {study.demand}.", "caveat"))
    return [clash] if clash else []


def in_words(measures: Measures) -> str:
    return f"{measures['stations']:g} stations, {measures['workers']:g} workers"
