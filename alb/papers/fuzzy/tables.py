"""Tables 3 and 4, and the slips in the paper's text. Each function returns its errata."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from alb.errors import listed
from alb.lines.line import Line
from alb.papers.fuzzy.experiment import Level
from alb.papers.fuzzy.witnesses import fully_equipped, printed_line
from alb.papers.ledger import Sheet
from alb.papers.paper import Printed
from alb.problems.problem import Goal
from alb.schema import exact
from alb.tables.read import read_table


def ideals(sheet: Sheet, levels: Sequence[Level]) -> list[str]:
    """Table 3."""
    wrong = []
    for row, level in enumerate(levels):
        single = fully_equipped(level.problem, 1)
        for number, criterion in enumerate(level.problem.criteria, 1):
            fewest = single is not None and criterion.measure == "stations"
            note = "All tasks at one station pass the checker." if fewest else ""
            best = sheet.recomputed(row, f"f{number}_pis", float(criterion.best), note, decimals=2)
            sheet.recomputed(row, f"f{number}_nis", float(criterion.worst), decimals=2)
            if fewest and best and best.verdict == "erratum":
                wrong.append(best)
    if not wrong:
        return []
    alphas = listed(cell.label for cell in wrong)
    return [
        f"Table 3 prints {wrong[0].published} as F1's best value at alpha {alphas}. One station is feasible."
    ]


def solutions(sheet: Sheet, ideal_values: Printed, levels: Sequence[Level]) -> list[str]:
    """Table 4."""
    for row, level in enumerate(levels):
        _recompute(sheet, row, ideal_values, level)
        _rerun(sheet, row, level)
    beaten = [cell for cell in sheet.cells if (cell.solver, cell.verdict) == ("exact", "erratum")]
    if not beaten:
        return []
    printed, ours = [cell.published for cell in beaten], min(float(cell.ours or 0) for cell in beaten)
    return [
        f"{len(beaten)} of Table 4's {len(levels)} rows are not optimal: their lambda is {min(printed)} to "
        f"{max(printed)}, and checked balances reach {ours:g}."
    ]


def _recompute(sheet: Sheet, row: int, ideal_values: Printed, level: Level) -> None:
    satisfactions = []
    for number, criterion in enumerate(level.problem.criteria, 1):
        best, worst = (exact(ideal_values.value(row, f"f{number}_{end}")) for end in ("pis", "nis"))
        value = exact(level.printed[criterion.measure])
        satisfactions.append(replace(criterion, best=best, worst=worst).satisfaction(value))
    sheet.recomputed(row, "lambda", float(min(satisfactions)), "From this row and Table 3.", decimals=3)
    if (found := printed_line(level.problem, level.printed)) is None:
        for column in list(level.columns)[1:]:
            sheet.recomputed(row, column, None, missing="the balance, and we built none with these values")
        return
    measures, copies = found
    *columns, last = list(level.columns)[1:]
    for column in columns:
        note = f"From a checked balance with {listed(copies)} copies of the tools."
        sheet.recomputed(row, column, measures[level.columns[column]], note)
    note = (
        f"That balance's largest load is {measures['cycle_time']:g}, and the model allows any cycle above it."
    )
    sheet.recomputed(row, last, max(measures["cycle_time"], level.printed["cycle_time"]), note, decimals=2)


def _rerun(sheet: Sheet, row: int, level: Level) -> None:
    result, problem = level.allowed.result, level.problem
    lowest, bound = result.measures["satisfaction"], result.bound["satisfaction"]
    proof = "Proved optimal." if lowest >= bound else f"Not proved: the bound is {bound:.4g}."
    half = (len(problem.line) + 1) // 2
    rival = fully_equipped(problem, half)
    tie = ""
    if rival and rival["satisfaction"] == lowest >= bound and rival != result.measures:
        tie = f"The optimum is not unique: {half} stations with every tool also reach {lowest:g}."
    evidence = f"{proof} {tie}"
    sheet.rerun(row, "lambda", lowest, "exact", evidence, goal="larger", claimed_optimal=True, decimals=3)
    for column, criterion in zip(list(level.columns)[1:], problem.criteria, strict=True):
        goal: Goal = "larger" if criterion.best > criterion.worst else "smaller"
        sheet.rerun(row, column, result.measures[criterion.measure], "exact", tie, goal=goal, decimals=2)


def equations(sheet: Sheet, level: Level) -> list[str]:
    """Equations 69 and 70, whose slips Table 3 and the limits of the satisfaction show."""
    caps = [cell for cell in sheet.cells if cell.column == "f6_nis"]
    cycle = level.problem.criteria[-1]
    return [
        'Equation 69 prints "at least" for "at most". As printed the worst cycle has no limit, yet it equals the '
        f"right-hand side in {sum(cell.verdict == 'matches' for cell in caps)} of Table 3's {len(caps)} rows.",
        f"Equation 70 swaps its outer branches. At alpha {level.alpha:g} satisfaction falls from "
        f"{cycle.satisfaction(cycle.best)} at a cycle of {float(cycle.best):g} to {cycle.satisfaction(cycle.worst)} "
        f"at {float(cycle.worst):g}, but as printed it is 0 below the first and 1 above the second.",
    ]


def arcs(tasks: Path, line: Line) -> list[str]:
    """Arcs that only one of the printed columns has."""
    records = read_table(tasks, lists=("predecessors", "successors", "tools")).records()
    columns = {
        "predecessors": {(other, row["task"]) for row in records for other in row["predecessors"].split()},
        "successors": {(row["task"], other) for row in records for other in row["successors"].split()},
    }
    used = [(line.tasks[first], line.tasks[second]) for first, second in line.arcs]
    return [
        f"The arc {arc[0]} → {arc[1]} is missing among the {column}. We use the arcs of both columns."
        for column, printed in columns.items()
        for arc in used
        if arc not in printed
    ]
