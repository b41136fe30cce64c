"""Runs one call in this process, where a worker would take longer to start than the call to end."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

T = TypeVar("T")


def interruptible(function: Callable[..., T], *arguments: Any) -> T:
    """Python hears Ctrl-C only between its own steps, so compiled code runs in a thread while this one listens."""
    future: Future[T] = Future()

    def call() -> None:
        try:
            future.set_result(function(*arguments))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=call, daemon=True).start()
    while not wait([future], timeout=0.2).done:
        pass
    return future.result()
