"""Running one function over many files on every core."""

import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from typing import TypeVar

from maiml_rdf.errors import MaimlError, MaimlWarning

Item = TypeVar("Item")
Result = TypeVar("Result")

_WORTH_PROCESSES = 4 << 20  # bytes of input, which take as long as starting them
_BYTES_AHEAD = 8 << 20


def in_order(
    function: Callable[[Item], Result], items: Sequence[Item], size: Callable[[Item], int]
) -> Iterator[Result]:
    """``function`` of each item, with its warnings. ``size`` is an item's bytes of input.

    Workers run only so far ahead of the caller, so memory does not grow with the items.
    """
    sizes = list(map(size, items))
    if len(items) < 2 or sum(sizes) < _WORTH_PROCESSES:
        yield from map(function, items)
        return
    with _processes(len(items)) as (executor, workers):
        running: deque[tuple[Future[tuple[Result, list[str]]], int]] = deque()
        ahead = 0
        for item, weight in zip(items, sizes, strict=True):
            running.append((executor.submit(_noting_warnings, function, item), weight))
            ahead += weight
            while ahead > _BYTES_AHEAD * workers and len(running) > workers:
                ahead -= running[0][1]
                yield _outcome(running.popleft()[0])
        while running:
            yield _outcome(running.popleft()[0])


@contextmanager
def _processes(most: int) -> Iterator[tuple[Executor, int]]:
    # Unlike multiprocessing, loky does not import the caller's script again in each worker.
    from loky import ProcessPoolExecutor, cpu_count

    workers = min(cpu_count(), most)
    executor = ProcessPoolExecutor(workers, initializer=_follow_parent, initargs=(os.getpid(),))
    try:
        yield executor, workers
    except BrokenExecutor:
        cause = "a worker process died, perhaps for want of memory"
        raise MaimlError(f"{cause}; run it again, with LOKY_MAX_CPU_COUNT=1 for less") from None
    finally:
        executor.shutdown(kill_workers=True)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _noting_warnings(function: Callable[[Item], Result], item: Item) -> tuple[Result, list[str]]:
    with warnings.catch_warnings(record=True) as noted:
        warnings.simplefilter("always", MaimlWarning)
        result = function(item)
    return result, [str(each.message) for each in noted if each.category is MaimlWarning]


def _outcome(future: Future[tuple[Result, list[str]]]) -> Result:
    result, messages = future.result()
    for message in messages:
        warnings.warn(message, MaimlWarning, stacklevel=2)
    return result
