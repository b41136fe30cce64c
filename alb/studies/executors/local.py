"""Runs jobs in worker processes on this machine."""

import contextlib
import os
import queue
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from typing import Any

import psutil
from joblib.externals.loky import ProcessPoolExecutor

from alb.studies.jobs import FAILED, Job, Outcome, perform

_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_TRIES_ALONE = 2
DIED = Outcome(FAILED, {}, 0.0, "The worker died each time it tried this run (a crash, or out of memory).")


class LocalExecutor:
    """Even one worker is a process of its own, so that a crash or Ctrl-C never takes the store with it."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._pool: Any = None

    def map(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Outcome]]:
        waiting = deque(jobs)
        while waiting:
            # A worker's death takes the whole pool, so whatever was under way is tried alone to find the cause.
            suspects: list[Job] = []
            yield from self._until_a_death(waiting, suspects)
            for job in suspects:
                yield self._alone(job)

    def _alone(self, job: Job) -> tuple[Job, Outcome]:
        for _ in range(_TRIES_ALONE):
            for finished in self._until_a_death(deque([job]), []):
                return finished
        return job, DIED

    def _until_a_death(self, waiting: deque[Job], lost: list[Job]) -> Iterator[tuple[Job, Outcome]]:
        if self._pool is None:
            arguments = {"initializer": _prepare_worker, "initargs": (os.getpid(),), "env": _ONE_THREAD}
            self._pool = ProcessPoolExecutor(self._workers, **arguments)
        running: dict[Future[Outcome], Job] = {}
        done: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
        while running or (waiting and not lost):
            while waiting and not lost and len(running) < 3 * self._workers:
                job = waiting.popleft()
                try:
                    future = self._pool.submit(perform, job)
                except BrokenExecutor:
                    lost.append(job)
                else:
                    running[future] = job
                    future.add_done_callback(done.put)
            try:
                future = done.get(timeout=0.2)  # Without a time-out, Windows would not hear Ctrl-C.
            except queue.Empty:
                continue
            job = running.pop(future)
            if isinstance(future.exception(), BrokenExecutor):
                lost.append(job)
            else:
                yield job, future.result()
        if lost:
            self.close()

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
            self._pool = None


def _prepare_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears it, and ends the workers.
    os.dup2(2, 1)  # What a user's code prints must not spoil the JSON on standard output.
    sys.stdout = sys.stderr
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A parent that is killed cannot end its workers, so each watches for that."""
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.3)
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            child.kill()
    os._exit(1)
