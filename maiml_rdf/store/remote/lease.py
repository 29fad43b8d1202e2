"""One writer at a time, among machines that share nothing but the server.

A writer states a claim and keeps counting it up. Whoever finds another's claim watches it: if it
moves, the lake is busy; if it stands still, its writer has died. No clocks need agree.
"""

import threading
import time
import uuid
from contextlib import suppress
from typing import Self

from maiml_rdf.errors import LakeBusyError, LakeError, warn
from maiml_rdf.rdf.sparql import iri
from maiml_rdf.store.remote.server import Server
from maiml_rdf.store.remote.server_format import HOUSEKEEPING, pattern, statement

BEAT_SECONDS = 2.0
_MISSED_BEATS = 8


class Lease:
    def __init__(self, server: Server) -> None:
        self._server = server
        self._claim = uuid.uuid4().urn
        self._released = threading.Event()
        self._heart = threading.Thread(target=self._beat, daemon=True)

    def __enter__(self) -> Self:
        """Raises `LakeBusyError` if another writer is alive."""
        server = self._server
        # First, so that no claim is left where we could not withdraw it.
        self._withdraw(self._claim)
        server.add(HOUSEKEEPING, statement(self._claim, "beat"))
        self._heart.start()
        try:
            if self._claim not in self._claims():
                raise LakeError(
                    f"{server.name}: does not show what was just stored; "
                    "set MAIML_RDF_GRAPH_STORE_URL to the URL that belongs to it"
                )
            self._outwait_rivals()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self._released.set()
        self._heart.join()
        with suppress(LakeError):  # a claim that is left behind only delays the next writer
            self._withdraw(self._claim)

    def confirm(self) -> None:
        if self._claim not in self._claims():
            cause = "another process took the lake over while this one stood still"
            raise LakeBusyError(f"{self._server.name}: {cause}; run it again")

    def _outwait_rivals(self) -> None:
        first = self._rivals()
        for tick in range(_MISSED_BEATS * 4):
            rivals = self._rivals() if tick else first
            if not rivals:
                return
            if any(first.get(claim) != beat for claim, beat in rivals.items()):
                cause = "another process is writing to this lake; try again when it has finished"
                raise LakeBusyError(f"{self._server.name}: {cause}")
            if tick == 8:
                warn(self._server.name, "waiting to be sure that an earlier writer has ended")
            time.sleep(BEAT_SECONDS / 4)
        for claim in first:
            self._withdraw(claim)

    def _claims(self) -> dict[str, str]:
        rows = self._server.texts(f"SELECT ?claim ?value {pattern('?claim', 'beat')}")
        return {row[0]: row[1] for row in rows}

    def _rivals(self) -> dict[str, str]:
        return {claim: beat for claim, beat in self._claims().items() if claim != self._claim}

    def _beat(self) -> None:
        now, count = pattern(iri(self._claim), "beat"), 1
        while not self._released.wait(BEAT_SECONDS):
            count += 1
            later = pattern(iri(self._claim), "beat", str(count))
            with suppress(LakeError):  # the work itself will meet the same failure
                self._server.update(f"DELETE {now} INSERT {later} WHERE {now}")

    def _withdraw(self, claim: str) -> None:
        self._server.update(f"DELETE WHERE {pattern(iri(claim), 'beat')}")
