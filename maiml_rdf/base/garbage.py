"""Sparing Python's search for garbage while many objects are made that all stay in use."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_SELDOM = (200_000, 2, 2)


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """The search would take a third of such work. The program's own setting is put back after."""
    before = gc.get_threshold()
    if not 0 < before[0] < _SELDOM[0]:  # so it is when another thread is here already
        yield
        return
    gc.set_threshold(*_SELDOM)
    try:
        yield
    finally:
        gc.set_threshold(*before)
