"""Tables 5 to 8, which report samples of five runs of the annealer."""

from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from statistics import fmean, median_low

from alb.errors import listed
from alb.papers.ledger import Sheet
from alb.papers.skills.experiment import ANNEALER, TIMINGS, Outcome, Runs, Sample, Study
from alb.papers.verdicts import Evidence, spread_of
from alb.problems.problem import Goal
from alb.studies.document import Table, Text, Value

THE_LINES = "the lines of Table 8, so ours is for a generated stand-in"
_RANKED = ("nm", "ns", "hc")
_OF_ONE_RUN = ("nm", "ns", "skills")


def _goal(measure: str) -> Goal:
    return "larger" if measure == "wle" else "smaller"


def _chooser(measure: str, kind: str) -> Callable[[Sequence[float]], float]:
    return fmean if kind == "mean" else min if (kind == "best") == (_goal(measure) == "smaller") else max


def _statistic(sample: Sample, size: int, measure: str, kind: str) -> float | str:
    """The mean of all runs, or the median over our samples of the `worst` or `best` of `size` runs.

    Stations and skills are those of one run, the worst or best by mated stations, stations and cost.
    """
    if kind == "mean":
        return fmean(run.values[measure] for run in sample)
    samples = [sample[at : at + size] for at in range(0, len(sample), size)]
    if measure not in _OF_ONE_RUN:
        return median_low(_chooser(measure, kind)([run.values[measure] for run in runs]) for runs in samples)
    by_rank = attrgetter("rank")
    picks = sorted(((min if kind == "best" else max)(runs, key=by_rank) for runs in samples), key=by_rank)
    run = picks[(len(picks) - 1) // 2]
    return run.values.get(measure, run.skills)


def _rerun(
    sheet: Sheet,
    row: int,
    column: str,
    sample: Sample,
    size: int,
    kind: str,
    timing: str,
    contradiction: str = "",
) -> None:
    measure, note = column.partition("_")[0], ""
    evidence = Evidence(contradiction=contradiction, goal=_goal(measure))
    if measure == "skills":
        same = sum(run.skills == sheet.printed.rows[row][column] for run in sample)
        note = f"{same} of our {len(sample)} runs end with the printed workers."
    elif len(set(values := [run.values[measure] for run in sample])) > 1:
        evidence["spread"] = spread_of(values, size, _chooser(measure, kind))
    sheet.rerun(
        row, column, _statistic(sample, size, measure, kind), f"{ANNEALER} ({timing})", note, **evidence
    )


def _no_seconds(sheet: Sheet, row: int, column: str, solver: str = f"{ANNEALER} (load)") -> None:
    sheet.rerun(row, column, None, solver, missing="the paper's program, on whose speed this depends")


def _impossible(sheet: Sheet, row: int, suffix: str, optimum: Outcome) -> Mapping[str, str]:
    """The columns of a printed line that betters the proved optimum, from the first in which it differs."""
    printed = tuple(sheet.printed.value(row, f"{measure}_{suffix}") for measure in _RANKED)
    if optimum.record.status != "optimal" or printed >= optimum.rank:
        return {}
    first = next(name for name, a, b in zip(_RANKED, printed, optimum.rank, strict=True) if a != b)
    columns = [first, "skills"] if first == "hc" else [first]
    reason = (
        f"With waits, no line betters {triple(optimum.rank)} (mated stations / stations / cost), by proof."
    )
    return {f"{column}_{suffix}": reason for column in columns}


def triple(rank: Sequence[float]) -> str:
    return " / ".join(f"{value:g}" for value in rank)


def _best_of_runs(
    sheet: Sheet, row: int, columns: Sequence[str], suffix: str, study: Study, runs: Runs
) -> None:
    """`suffix` marks the columns of the best run."""
    cycle_time = sheet.printed.value(row, "cycle_time")
    for timing in TIMINGS:
        impossible = _impossible(sheet, row, suffix, runs.exact[cycle_time, timing])
        for column in columns:
            kind = "best" if column.endswith(suffix) else column.partition("_")[2]
            sample = runs.annealed[cycle_time, timing, "mixed"]
            _rerun(sheet, row, column, sample, study.runs, kind, timing, impossible.get(column, ""))


def five_runs(sheet: Sheet, study: Study, runs: Runs) -> None:
    columns = [column for column in sheet.printed.results if column not in ("lb", "seconds")]
    for row in range(len(sheet.printed.rows)):
        _best_of_runs(sheet, row, columns, "best", study, runs)
        _no_seconds(sheet, row, "seconds")
    text = (
        f"We take {study.samples} samples of {study.runs} runs, with waits (schedule) and without (load). Ours is "
        "the mean of all runs, or the median of the samples' worst or best."
    )
    sheet.blocks.insert(0, Text(text))


def optima(sheet: Sheet, study: Study, runs: Runs) -> list[str]:
    """The exact columns are held against the problem as the paper states it, with waits."""
    printed, only_load, not_optimal = sheet.printed, [], []
    for row, cycle_time in enumerate(printed.values("cycle_time")):
        waiting, ignoring = (runs.exact[cycle_time, timing] for timing in TIMINGS)
        impossible = _impossible(sheet, row, "exact", waiting)
        theirs = tuple(printed.value(row, f"{measure}_exact") for measure in _RANKED)
        only_load += [cycle_time] * (bool(impossible) and theirs >= ignoring.rank)
        not_optimal += [f"{cycle_time} ({triple(ignoring.rank)})"] * (theirs > ignoring.rank)
        note = f"Without waits the optimum is {triple(ignoring.rank)}." * (waiting.rank != ignoring.rank)
        for measure in (*_RANKED, "skills"):
            column, ours = f"{measure}_exact", waiting.values.get(measure, waiting.skills)
            sheet.rerun(
                row, column, ours, "exact", note, goal="smaller", contradiction=impossible.get(column, "")
            )
        _best_of_runs(sheet, row, [f"{measure}_sa" for measure in (*_RANKED, "skills")], "sa", study, runs)
        _no_seconds(sheet, row, "seconds_sa")
        _no_seconds(sheet, row, "seconds_exact", "exact")
    rows: list[list[Value]] = [
        [cycle, timing, *run.rank, run.skills, run.record.status]
        for (cycle, timing), run in runs.exact.items()
    ]
    columns = [
        "Cycle time",
        "Timing",
        "Mated stations",
        "Stations",
        "Labour cost",
        "Workers by skill",
        "Status",
    ]
    sheet.blocks.append(Table("p9_optima", "The exact solver on P9, under both timings.", columns, rows))
    sentence = (
        f"Table 6's optima at cycle times {listed(only_load)} can be reached only if waits are ignored."
    )
    sequel = f" Then its line is not optimal at cycle time {listed(not_optimal)}." * bool(not_optimal)
    return [sentence + sequel] * bool(only_load)


def neighbourhoods(sheet: Sheet, study: Study, runs: Runs) -> None:
    for row, cycle_time in enumerate(sheet.printed.values("cycle_time")):
        for column in sheet.printed.results:
            for timing in TIMINGS:
                sample = runs.annealed[cycle_time, timing, column.partition("_")[2]]
                _rerun(sheet, row, column, sample, study.runs, "mean", timing)


def _contradictions(sheet: Sheet, row: int) -> dict[str, str]:
    printed, found = sheet.printed, {}
    for kind in ("worst", "best"):
        workers = sum(map(int, printed.rows[row][f"skills_{kind}"].split()))
        if workers != (stations := printed.value(row, f"ns_{kind}")):
            found[f"skills_{kind}"] = f"These are {workers} workers, for {stations} stations."
    if printed.value(row, "wle_best") < (mean := printed.value(row, "wle_mean")):
        found["wle_best"] = f"The best efficiency cannot lie below the mean, {mean}."
    return found


def larger_lines(sheet: Sheet, study: Study, runs: Runs) -> list[str]:
    wrong: list[str] = []
    for row, sample in enumerate(runs.larger):
        wrong += (found := _contradictions(sheet, row))
        _no_seconds(sheet, row, "seconds")
        for column in (column for column in sheet.printed.results if column not in ("lb", "seconds")):
            ours = _statistic(sample, study.runs, *column.split("_"))
            solver = f"{ANNEALER} (load)"
            sheet.rerun(row, column, ours, solver, missing=THE_LINES, contradiction=found.get(column, ""))
    text = (
        "The paper's lines were never published. Our values are for stand-ins: seeded, generated lines with the "
        "same numbers of tasks and about the same work. They show the method at that size, and test no printed value."
    )
    sheet.blocks.append(Text(text, "caveat"))
    efficiencies = wrong.count("wle_best")
    return [
        f"In Table 8, {len(wrong) - efficiencies} worker counts by skill do not sum to the stations, and "
        f"{efficiencies} rows print a best efficiency (WLE) below the mean."
    ] * bool(wrong)
