"""What the reproduction says: its summary, our lines beside the paper's, and the rows for MLflow."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean

from alb.errors import listed
from alb.lines.line import Line
from alb.papers.ledger import BestLine, Ledger
from alb.papers.multi_manned.experiment import Analysis, Reading, Runs, Study
from alb.papers.multi_manned.line_tables import Measures, in_words
from alb.papers.paper import Printed
from alb.solvers.result import Point
from alb.studies.document import Block, Section, Text
from alb.studies.drawings import gantt_chart, precedence_graph, stations_table
from alb.studies.jobs import Record
from alb.studies.study import Row

_COUNTS = ("stations", "workers")

Lines = Mapping[str, Measures]
"""The measures of the paper's `first` and `tuned` lines."""


def printed_lines(first: Point, table: Printed) -> Lines:
    tuned = {cells["measure"]: table.value(row, "tuned") for row, cells in enumerate(table.rows)}
    lines = {"first": first.measures, "tuned": tuned}
    return {
        line: {name: values[name] for name in (*_COUNTS, "productivity")} for line, values in lines.items()
    }


def summary(ledger: Ledger, printed: Analysis, runs: Runs, theirs: Lines) -> list[str]:
    recomputed = [cell for cell in ledger.cells if cell.basis == "recomputed"]
    wrong = [cell for cell in recomputed if cell.verdict == "erratum"]
    tables = listed(dict.fromkeys(cell.table for cell in wrong))
    misses = "; ".join(f"{_miss(printed, reading)} ({reading.name})" for reading in runs.readings)
    agreeing = sum(reading.analysis.best == printed.best for reading in runs.readings)
    load, schedule = (_outcome(runs.exact_lines["first", timing]) for timing in ("load", "schedule"))
    return [
        f"Of {len(recomputed)} printed values, {len(recomputed) - len(wrong)} follow from the paper's own data"
        + (f"; {len(wrong)} in Tables {tables} do not." if wrong else "."),
        f"The paper does not define its heuristic fully. On average, our readings miss Table 7 by {misses}. "
        f"{agreeing} of the {len(runs.readings)} choose the paper's best levels.",
        f"Where the paper has {in_words(theirs['first'])}, the exact solver has {load}; or {schedule} if "
        "each task must wait for its predecessors, as on a real line.",
    ]


def _miss(printed: Analysis, reading: Reading) -> str:
    pairs = {
        name: zip(printed.responses[name], reading.analysis.responses[name], strict=True) for name in _COUNTS
    }
    return listed(f"{fmean(abs(a - b) for a, b in pair):.3g} {name}" for name, pair in pairs.items())


def _outcome(record: Record) -> str:
    result = record.result
    proof = (
        "proved" if result.status == "optimal" else f"no line has under {result.bound['stations']} stations"
    )
    return f"{in_words(result.measures)} ({proof})"


def _case(record: Record) -> str:
    settings = record.about["settings"]
    return f"Cycle {settings['cycle_time']}, up to {settings['max_workers']} workers, timing={settings['timing']}"


def best_lines(runs: Runs, theirs: Lines) -> list[BestLine]:
    return [
        BestLine(_case(record), in_words(theirs[line]) + " (by load)" * (timing != "load"), _outcome(record))
        for (line, timing), record in runs.exact_lines.items()
    ]


def sections(study: Study, runs: Runs, theirs: Lines) -> list[Section]:
    real = runs.exact_lines["first", "schedule"]
    caption = (
        f"The precedence graph without implied arcs, coloured by the exact solver's stations. {_case(real)}."
    )
    graph = precedence_graph(
        _without_implied_arcs(study.instance.line), real.result.stations, "line", caption
    )
    found = [Section("The line", [graph])]
    for (line, timing), record in runs.exact_lines.items():
        name, result = f"exact_{line}_{timing}", record.result
        blocks: list[Block] = [
            Text(
                f"The exact solver has {_outcome(record)}. The paper has {in_words(theirs[line])}, by load."
            ),
            stations_table(result, name, "The stations. A station's load is that of its busiest worker."),
        ]
        if timing == "schedule":
            blocks.append(gantt_chart(study.case(record.about["settings"]).problem, result, name))
        found.append(Section(_case(record), blocks))
    return found


def _without_implied_arcs(line: Line) -> Line:
    """The paper lists many of a task's distant predecessors, which would crowd the graph."""
    graph = line.precedence
    arcs = (
        (first, second)
        for first, second in line.arcs
        if not graph.descendants[first] & graph.ancestors[second]
    )
    return replace(line, arcs=tuple(arcs))


def rows(study: Study, printed: Analysis, runs: Runs, theirs: Lines) -> list[Row]:
    """A row for each run of the design, by the first reading; then one for each other series of runs."""
    main, *others = runs.readings
    found = []
    for row, levels in enumerate(study.design.settings()):
        exact = {f"exact_{name}": runs.exact_design[row].measures[name] for name in _COUNTS}
        metrics = {"mrsn": main.analysis.columns["mrsn"][row], **exact}
        params = {**levels, "solver": main.solver}
        found.append(Row(f"design run {row + 1:02}", params, [main.design[row]], metrics, printed.run(row)))
    means = {name: fmean(values) for name, values in printed.responses.items()}
    designs = {reading.solver: reading.design for reading in others} | {"exact": runs.exact_design}
    found += [Row(f"all runs by {by}", {"solver": by}, records, {}, means) for by, records in designs.items()]
    lines = [(line, f"exact ({timing})", record) for (line, timing), record in runs.exact_lines.items()]
    for reading in runs.readings:
        lines += [("first", reading.solver, reading.first), ("tuned", reading.solver, reading.tuned)]
        lines.append(("confirmed", reading.solver, reading.confirmation))
    for line, solver, record in lines:
        params = {**record.about["settings"], **record.about["params"], "solver": solver}
        found.append(Row(f"{line} line by {solver}", params, [record], {}, theirs.get(line, {})))
    return found
