"""Shows progress on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

_SECONDS_BETWEEN_LINES = 5


class Progress:
    """A bar on a terminal; in a log, a line every few seconds."""

    def __init__(self, shown: bool) -> None:
        self.shown = shown
        self._last_line = -float("inf")

    def say(self, text: str) -> None:
        if self.shown:
            print(text, file=sys.stderr, flush=True)

    @contextmanager
    def bar(self, label: str, total: int, done: int = 0) -> Iterator[Callable[[], None]]:
        """Gives the function to call at each step."""
        if self.shown and sys.stderr.isatty():
            from rich import progress
            from rich.console import Console

            columns = (
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TimeRemainingColumn(),
            )
            with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
                task = bar.add_task(label, total=total, completed=done)
                yield lambda: bar.advance(task)
            return

        show, steps = self.counter(label), count(done + 1)
        show(done, total)
        yield lambda: show(next(steps), total)

    def counter(self, label: str) -> Callable[[int, int], None]:
        """The function to call with the steps done and their total. It prints a line every few seconds."""

        def show(done: int, total: int) -> None:
            if time.monotonic() - self._last_line >= _SECONDS_BETWEEN_LINES:
                self._last_line = time.monotonic()
                self.say(f"{label}: {done}/{total}")

        return show
