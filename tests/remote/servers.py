"""Real SPARQL servers on loopback."""

import shutil
import socket
import subprocess
import sysconfig
import time
from contextlib import contextmanager
from urllib.request import urlopen

import pytest

from maiml_rdf.store.remote.address import Address
from maiml_rdf.store.remote.server import Server

VIRTUOSO_LOGIN = "dba"  # the user and password of a database that has just been made
VIRTUOSO_ROWS = 1000
_VIRTUOSO_INI = """
[Database]
DatabaseFile = lake.db
ErrorLogFile = lake.log
TransactionFile = lake.trx
xa_persistent_file = lake.pxa
[TempDatabase]
DatabaseFile = temp.db
TransactionFile = temp.trx
[Parameters]
ServerPort = 127.0.0.1:{sql}
DisableUnixSocket = 1
NumberOfBuffers = 10000
[HTTPServer]
ServerPort = 127.0.0.1:{http}
ServerThreads = 10
[SPARQL]
ResultSetMaxRows = {rows}
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def program(name):
    path = shutil.which(name, path=sysconfig.get_path("scripts")) or shutil.which(name)
    return path or pytest.skip(f"{name} is not installed")


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


@contextmanager
def running(command, folder):
    with (folder / "output.log").open("ab") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def _serving(command, folder, url):
    def answers():
        assert process.poll() is None, (folder / "output.log").read_text()
        try:
            with urlopen(f"{url}?query=ASK%7B%7D", timeout=60):
                return True
        except OSError:
            return False

    with running(command, folder) as process:
        wait_until(answers)
        yield url


def oxigraph(folder):
    address = f"127.0.0.1:{free_port()}"
    command = [program("oxigraph"), "serve", "--bind", address, "--location", "store"]
    return _serving(command, folder, f"http://{address}/query")


def virtuoso(folder):
    port = free_port()
    settings = _VIRTUOSO_INI.format(sql=free_port(), http=port, rows=VIRTUOSO_ROWS)
    (folder / "virtuoso.ini").write_text(settings)
    return _serving([program("virtuoso-t"), "-f"], folder, f"http://127.0.0.1:{port}/sparql")


def direct(url):
    return Server(Address(url.replace("//", f"//{VIRTUOSO_LOGIN}:{VIRTUOSO_LOGIN}@"), None, None))


def graph_sizes(url):
    """Of every graph that a lake has put on the server."""
    rows = direct(url).texts("SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g")
    return {
        graph: int(size) for graph, size in rows if "maiml-rdf" in graph or "lab.example" in graph
    }


def emptied(url):
    direct(url).update(*(f"DROP SILENT GRAPH <{graph}>" for graph in graph_sizes(url)))
    return url
