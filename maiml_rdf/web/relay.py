"""Handing each request to a worker, and killing the worker whose time is up.

The store cannot interrupt a query. A response is held until it is whole, so that a failure is
always told by its status and a slow client keeps no worker waiting.
"""

import math
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace
from typing import IO
from wsgiref.types import StartResponse, WSGIEnvironment

from werkzeug import Request, Response
from werkzeug.wsgi import wrap_file

from maiml_rdf.web.pool import Pool, Worker
from maiml_rdf.web.worker import CLOCK, Head, Job

_SECONDS_FOR_A_WORKER = 120
_SECONDS_BETWEEN_LOOKS = 0.1
_BYTES_IN_MEMORY = 1 << 20
_BUSY = "the server is too busy; try again in a moment"
_DIED = "the work ended its process, perhaps for want of memory; ask for less at once"
_UNWANTED = "the work was stopped, because its client left"


class _UnansweredError(Exception):
    def __init__(self, cause: str, *, was_timed: bool = False) -> None:
        self.cause = cause
        self.was_timed = was_timed


class Relay:
    def __init__(self, pool: Pool, timeout: float) -> None:
        self._pool = pool
        self._timeout = timeout

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        plain = {name: value for name, value in environ.items() if isinstance(value, str)}
        job = Job(plain, Request(environ).get_data())
        has_left = environ["waitress.client_disconnected"]
        try:
            try:
                head, body = self._run(job, has_left)
            except _UnansweredError as failure:
                if not failure.was_timed:
                    raise
                head, body = self._run(replace(job, stopped_because=failure.cause), has_left)
        except _UnansweredError as failure:
            return Response(f"{failure.cause}\n", 503)(environ, start_response)
        start_response(head.status, head.headers)
        return wrap_file(environ, body)

    def _run(self, job: Job, has_left: Callable[[], bool]) -> tuple[Head, IO[bytes]]:
        worker = self._pool.take(_SECONDS_FOR_A_WORKER)
        if worker is None:
            raise _UnansweredError(_BUSY)
        try:
            reply = self._exchange(worker, job, has_left)
        except BaseException:
            self._pool.discard(worker)
            raise
        self._pool.give_back(worker)
        return reply

    def _exchange(
        self, worker: Worker, job: Job, has_left: Callable[[], bool]
    ) -> tuple[Head, IO[bytes]]:
        connection, deadline = worker.connection, math.inf
        try:
            connection.send(job)
            while True:
                if connection.poll(min(_SECONDS_BETWEEN_LOOKS, self._timeout)):
                    if (message := connection.recv()) != CLOCK:
                        return message, _spooled(iter(connection.recv_bytes, b""))
                    deadline = time.monotonic() + self._timeout
                elif deadline < math.inf and has_left():
                    raise _UnansweredError(_UNWANTED)
                elif time.monotonic() > deadline:
                    cause = f"the query timed out after {self._timeout:g} s, and was stopped"
                    raise _UnansweredError(f"{cause}; ask for less at once", was_timed=True)
        except (EOFError, ConnectionError):
            raise _UnansweredError(_DIED, was_timed=deadline < math.inf) from None


def _spooled(pieces: Iterable[bytes]) -> IO[bytes]:
    with ExitStack() as unless_whole:
        spool = unless_whole.enter_context(tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY))
        for piece in pieces:
            spool.write(piece)
        spool.seek(0)
        unless_whole.pop_all()
    return spool
