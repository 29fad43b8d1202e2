import sys
from contextlib import ExitStack

import pytest
from distributed import Client

from tests.documents import document, prop
from tests.remote.servers import free_port, running


class Cluster:
    """A scheduler and workers, each a process on loopback with a working folder of its own."""

    def __init__(self, stack, folder):
        self._stack, self._folder = stack, folder
        port = free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self._start("dask_scheduler", "--port", str(port))
        self.workers = {}
        self.add_worker()
        self.add_worker()
        self.client = stack.enter_context(Client(self.address, set_as_default=False, timeout=90))
        self.client.wait_for_workers(2, timeout=90)

    def add_worker(self):
        options = ("--no-nanny", "--nthreads", "2", "--local-directory", str(self._folder))
        worker = self._start("dask_worker", self.address, *options)
        self.workers[worker.pid] = worker

    def _start(self, program, *arguments):
        # Even without a dashboard, each process has an HTTP port for its health.
        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        command = [sys.executable, "-m", f"distributed.cli.{program}", *arguments, *local]
        return self._stack.enter_context(running(command, self._folder))


@pytest.fixture(scope="package")
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path_factory.mktemp("cluster"))


@pytest.fixture(scope="package")
def many(tmp_path_factory):
    """Enough files for several shards, and for local work to be given to processes."""
    folder = tmp_path_factory.mktemp("many")
    notes = prop("v:notes", "lorem ipsum " * 16_000, "string")
    for number in range(40):
        settings = "".join(prop(f"v:k{n}", number + n, units="kV") for n in range(100))
        (folder / f"{number:02}.maiml").write_bytes(document(settings + notes, number=number))
    return folder
