"""``maiml-rdf serve`` in a process of its own, on a free loopback port."""

import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from email.message import Message
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener


@dataclass
class Reply:
    status: int
    headers: Message
    body: bytes

    @property
    def text(self):
        return self.body.decode()


@dataclass
class Server:
    process: subprocess.Popen
    url: str

    def fetch(self, path, parameters=(), *, data=None, headers=None):
        address = self.url + path + (f"?{urlencode(parameters)}" if parameters else "")
        body = urlencode(data).encode() if isinstance(data, dict | list) else data
        try:
            reply = build_opener(ProxyHandler({})).open(
                Request(address, body, headers or {}), None, 60
            )
        except HTTPError as error:
            reply = error
        with reply:
            return Reply(reply.status, reply.headers, reply.read())

    def query(self, text, accept="text/csv"):
        return self.fetch("sparql", {"query": text}, headers={"Accept": accept})


@contextmanager
def serving(*arguments):
    command = [sys.executable, "-m", "maiml_rdf", "serve", "--port", "0", *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as process:
        try:
            said = ""
            while not (line := process.stderr.readline()).startswith("Workbench:"):
                said += line
                assert line, said
            yield Server(process, line.split()[-1])
        finally:
            process.terminate()
            _, said = process.communicate(timeout=30)
    assert "Traceback" not in said, said
