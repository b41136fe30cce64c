"""The repair, crossovers and mutation of Ghandi Bidgoli and Karimi (2020), on orders of the tasks."""

from collections.abc import Sequence
from random import Random

from alb.lines.precedence import Precedence

Order = tuple[int, ...]


def repair(graph: Precedence, order: Sequence[int]) -> Order:
    """From the left, move a task that stands too early to just after its last predecessor, direct or not."""
    tasks, placed = list(order), 0
    for step in range(len(tasks)):
        while missing := graph.ancestors[tasks[step]] & ~placed:
            last = next(at for at in range(len(tasks) - 1, step, -1) if missing >> tasks[at] & 1)
            tasks.insert(last, tasks.pop(step))
        placed |= 1 << tasks[step]
    return tuple(tasks)


def two_point(first: Order, second: Order, start: int, end: int) -> Order:
    """Keep the first parent outside the cuts, and order the tasks between them as the second does.

    With the second cut at the end, this is the one-point crossover.
    """
    between = set(first[start:end])
    return (*first[:start], *(task for task in second if task in between), *first[end:])


def partially_matched(first: Order, second: Order, start: int, end: int) -> Order:
    """Keep the first parent between the cuts, and fill the rest in the second's order.

    Unlike the other two, and against the paper's word, this can break precedence.
    """
    between = set(first[start:end])
    rest = [task for task in second if task not in between]
    return (*rest[:start], *first[start:end], *rest[start:])


def cross(graph: Precedence, operator: str, first: Order, second: Order, random: Random) -> list[Order]:
    """Two children that respect precedence."""
    if operator == "mixed":
        operator = random.choice(("partially_matched", "one_point", "two_point"))
    start, end = sorted(random.sample(range(len(first) + 1), 2))
    couples = (first, second), (second, first)
    if operator == "partially_matched":
        return [repair(graph, partially_matched(*couple, start, end)) for couple in couples]
    if operator == "one_point":
        start, end = random.randrange(len(first)), len(first)
    return [two_point(*couple, start, end) for couple in couples]


def mutate(graph: Precedence, order: Order, random: Random) -> Order:
    """Move one task to another place between its last predecessor and its first successor, if it has one."""
    tasks = list(order)
    task = tasks.pop(old := random.randrange(len(tasks)))
    low = max((tasks.index(other) + 1 for other in graph.predecessors[task]), default=0)
    high = min((tasks.index(other) for other in graph.successors[task]), default=len(tasks))
    tasks.insert(random.choice([at for at in range(low, high + 1) if at != old] or [old]), task)
    return tuple(tasks)
