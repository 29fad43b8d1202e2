"""A Dask cluster as an executor."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from typing import Any

from maiml_rdf.base.extras import require
from maiml_rdf.base.urls import shown
from maiml_rdf.errors import MaimlError, warn

_PATIENCE = 5  # seconds without a worker before we say so


@contextmanager
def dask_workers(scheduler: str) -> Iterator[tuple[Executor, Callable[[], int]]]:
    """The executor, and what tells how many workers it has now. Dask redoes a lost one's work."""
    distributed = require("distributed", extra="cluster", purpose="--scheduler")
    name = shown(scheduler)
    try:
        client = distributed.Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = str(error).replace(scheduler, name)
        raise MaimlError(f"{name}: no Dask scheduler answers there: {cause}") from None
    log = logging.getLogger("distributed.client")
    log.addFilter(_has_no_traceback)  # it logs several for a lost scheduler, which we explain
    try:
        _await_workers(client, name)
        # Not pure: the same call must read its file again in a later run.
        yield client.get_executor(pure=False), lambda: max(len(client.nthreads()), 1)
    except distributed.KilledWorker:
        cause = "one file killed worker after worker, perhaps for want of memory"
        raise MaimlError(f"{name}: {cause}; give the workers more, and run it again") from None
    except (CancelledError, distributed.comm.CommClosedError):
        raise MaimlError(f"{name}: the scheduler has gone; run it again") from None
    finally:
        client.close()
        log.removeFilter(_has_no_traceback)


def _has_no_traceback(record: logging.LogRecord) -> bool:
    return not record.exc_info


def _await_workers(client: Any, name: str) -> None:
    from importlib.metadata import version

    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        warn(name, "has no worker yet; waiting for one")
        client.wait_for_workers(1)
    ours = version("maiml-rdf")
    for worker, theirs in client.run(version, "maiml-rdf", on_error="return").items():
        if theirs != ours and not isinstance(theirs, OSError):  # which is a worker that has left
            found = f"maiml-rdf {theirs}" if isinstance(theirs, str) else "no maiml-rdf"
            raise MaimlError(f"{name}: the worker {worker} has {found}; install {ours} there")
