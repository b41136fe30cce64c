"""The worked example, which forgets a wait across the line."""

from itertools import pairwise

from alb.papers.ledger import Sheet
from alb.papers.skills.experiment import Study, in_papers_terms
from alb.problems.balance import Station
from alb.solvers.result import Point
from alb.studies.drawings import gantt_chart


def worked_example(steps: Sheet, measures: Sheet, study: Study) -> list[str]:
    """The paper's steps describe waits, so its finish times are recomputed with them."""
    cycle_time = measures.printed.value(0, "cycle_time")
    waiting, ignoring = (study.case(cycle_time, timing).problem for timing in ("schedule", "load"))
    balance = tuple(
        Station(int(row["mated_station"]), tuple(row["tasks"].split()), row["side"], row["skill"])
        for row in steps.printed.rows
    )
    bars = waiting.timeline(balance)
    for row, station in enumerate(balance):
        for column in steps.printed.results:
            lane = f"{station.position} {station.side}", column.removeprefix("finish_")
            own = [bar for bar in bars if (bar.lane, bar.model) == lane]
            wait = sum(bar.end - bar.start for bar in own if bar.task is None)
            note = f"The station waits {wait:g} for the other side." if wait else ""
            steps.recomputed(row, column, max((bar.end for bar in own), default=0), note, decimals=1)
    check = waiting.check(balance)
    waited = in_papers_terms(check.measures)
    for column, value in in_papers_terms(ignoring.check(balance).measures).items():
        note = f"With waits it is {waited[column]:.4g}." if waited[column] != value else ""
        measures.recomputed(0, column, value, note)
    point = Point(check.measures, balance, check.details)
    steps.blocks.append(gantt_chart(waiting, point, "example", "The worked example, with its waits."))
    late = [after for wait, after in pairwise(bars) if wait.task is None]
    return [
        f"The worked example starts task {late[0].task} before its predecessor ends across the line. {violation}"
        for violation in check.violations
    ]
