"""Bulk loading into Oxigraph on threads, while the caller makes more quads."""

import sys
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor

from pyoxigraph import RdfFormat, Store

# Oxigraph sorts a load in memory, which is quicker for each quad the smaller the load is. But
# each load leaves files that must be merged.
_LOAD_BYTES = 32 << 20
# More than there may be cores: the store's own thread would else take a whole one, to merge
# the same quads again after every load.
_THREADS = 6
_MOST_LOADS = 128
_FILES_A_LOAD = 32  # eight of its own, and room for the store's others


def make_room_for_loads() -> int:
    """How many bytes can be loaded before the store must merge its files, which it keeps open."""
    if sys.platform == "win32":
        return _MOST_LOADS * _LOAD_BYTES
    import resource

    wanted = _MOST_LOADS * _FILES_A_LOAD
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    files = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    if 0 <= soft < files:
        resource.setrlimit(resource.RLIMIT_NOFILE, (files, hard))
    return files // _FILES_A_LOAD * _LOAD_BYTES


class Loader:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._threads = ThreadPoolExecutor(_THREADS)
        self._running: deque[Future[None]] = deque()
        self._waiting: list[bytes] = []
        self._waiting_bytes = 0

    def add(self, nquads: bytes) -> None:
        self._waiting.append(nquads)
        self._waiting_bytes += len(nquads)
        if self._waiting_bytes >= _LOAD_BYTES:
            self._start(loads=1)

    def finish(self) -> None:
        """Return when the store has all that was added."""
        self._start(loads=2)  # nothing follows, so two cores can share them
        while self._running:
            self._running.popleft().result()

    def close(self) -> None:
        """Return when nothing uses the store any more, whatever has been loaded by then."""
        self._threads.shutdown()

    def _start(self, loads: int) -> None:
        waiting, self._waiting, self._waiting_bytes = self._waiting, [], 0
        for first in range(min(loads, len(waiting))):
            if len(self._running) == _THREADS:
                self._running.popleft().result()
            self._running.append(self._threads.submit(self._load, b"".join(waiting[first::loads])))

    def _load(self, nquads: bytes) -> None:
        # We wrote these quads, so checking each IRI again would only cost time.
        self._store.bulk_load(nquads, RdfFormat.N_QUADS, lenient=True)
