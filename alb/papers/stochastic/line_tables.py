"""Tables 6 to 9: the three lines, and their comparison."""

from alb.papers.ledger import Ledger, Sheet
from alb.papers.stochastic.experiment import GENETIC, GREEDY, PRINTED_LINES, Runs, Study
from alb.papers.verdicts import Evidence
from alb.problems.two_sided.measures import sum_factors
from alb.solvers.result import Result

MEASURES = {
    "nm": "mated_stations",
    "ns": "stations",
    "wle": "efficiency",
    "wsi": "smoothness",
    "objective": "weighted_sum",
}
_METHODS = {"greedy": GREEDY, "ga": GENETIC}
_NOTES = {GREEDY: "The paper gives no rule for ties; ours takes the lowest task first."}


def _station_cells(result: Result, row: dict[str, str], cycle_time: float) -> dict[str, float | str]:
    """A side that the line leaves empty has no load."""
    place = int(row["mated_station"]), row["side"]
    pairs = zip(result.stations, result.details["loads"], strict=True)
    tasks, load = next(((at.tasks, load) for at, load in pairs if (at.position, at.side) == place), ((), 0))
    return {"tasks": " ".join(tasks) or "none", "load": load, "idle": round(cycle_time - load, 9)}


def loads(ledger: Ledger, study: Study, runs: Runs) -> None:
    cycle_time = study.case().settings["cycle_time"]
    for name, number in PRINTED_LINES.items():
        sheet = ledger[number]
        for row, cells in enumerate(map(dict, sheet.printed.rows)):
            theirs = _station_cells(runs.scored[name].result, cells, cycle_time)
            for column in ("load", "idle"):
                sheet.recomputed(row, column, theirs[column], decimals=2)
            if solver := _METHODS.get(name):
                for column, ours in _station_cells(runs.solved[name].result, cells, cycle_time).items():
                    sheet.rerun(row, column, ours, solver, _NOTES.get(solver, ""), decimals=2)


def _rounding(sheet: Sheet, row: int, study: Study) -> dict[str, Evidence]:
    """The paper scales each efficiency from the current line's rounded one, and puts rounded values in f."""
    printed = sheet.printed
    half, efficiency = printed.rounding(0, "wle"), printed.value(row, "wle")
    scaled = half * printed.value(0, "ns") / printed.value(row, "ns") if row else 0
    _, _, per_inverse, per_smoothness = sum_factors(study.case().problem.settings)
    objective = per_inverse * (1 / (efficiency - half - scaled) - 1 / efficiency) + per_smoothness * half
    return {
        "wle": {"slack": scaled, "decimals": 2},
        "objective": {"slack": objective},
        "wsi": {"decimals": 2},
    }


def comparison(sheet: Sheet, study: Study, runs: Runs) -> list[str]:
    printed, errata = sheet.printed, []
    for row in range(len(printed.rows)):
        name, rounding = printed.label(row), _rounding(sheet, row, study)
        reruns = [(_METHODS[name], name)] if name in _METHODS else []
        reruns += [("exact", "optimum")] * (name == "ga")
        for column, measure in MEASURES.items():
            evidence = rounding.get(column, {}) | Evidence(goal="larger" if column == "wle" else "smaller")
            note = "The paper works from the current line's rounded efficiency, 0.46." * bool(
                evidence.get("slack")
            )
            cell = sheet.recomputed(row, column, runs.scored[name].measures[measure], note, **evidence)
            if cell and cell.verdict == "erratum":
                errata.append(
                    f"Table 9 prints the {name} line's {column.upper()} as {cell.published}; "
                    f"its loads give {cell.ours:.2f}."
                )
            for solver, line in reruns:
                note = "The line with the best objective." if solver == "exact" else _NOTES.get(solver, "")
                sheet.rerun(row, column, runs.solved[line].measures[measure], solver, note, **evidence)
            gain = abs(printed.value(row, column) / printed.value(0, column) - 1)
            sheet.recomputed(row, f"{column}_gain_percent", 100 * gain)
    return errata
