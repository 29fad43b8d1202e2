import base64
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from urllib.parse import urlencode, urlsplit

import psutil
import pytest

from maiml_rdf import Lake
from tests.documents import EXAMPLES, document, prop
from tests.web.servers import serving

ENDLESS = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }"
COUNT = "SELECT (COUNT(*) AS ?n) { ?g maiml:fileName ?name }"
TOKEN = "a-made-up-secret"


def files_in(server):
    reply = server.query(COUNT)
    assert reply.status == 200, reply.text
    return int(reply.text.split()[1])


def workers_of(server):
    return psutil.Process(server.process.pid).children(recursive=True)


def is_working(server):
    def seconds():
        with suppress(psutil.NoSuchProcess):
            return sum(sum(each.cpu_times()[:2]) for each in workers_of(server))
        return time.monotonic()

    before = seconds()
    time.sleep(0.4)
    return abs(seconds() - before) > 0.015


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_the_timeout_stops_the_work(example_lake):
    with serving("--lake", example_lake, "--timeout", "1") as server:
        reply = server.query(ENDLESS)
        assert (reply.status, "timed out after 1 s" in reply.text) == (503, True)
        page = server.fetch("query", {"query": ENDLESS})
        assert (page.status, "timed out" in page.text, ENDLESS in page.text) == (503, True, True)
        eventually(lambda: not is_working(server))
        assert files_in(server) == 4


def test_others_are_answered_during_slow_queries_which_end_when_their_clients_leave(server):
    address = urlsplit(server.url)
    request = f"GET /sparql?{urlencode({'query': ENDLESS})} HTTP/1.1\r\nHost: localhost\r\n\r\n"
    slow = [socket.create_connection((address.hostname, address.port)) for _ in range(3)]
    for each in slow:
        each.sendall(request.encode())
    eventually(lambda: is_working(server))
    assert files_in(server) == 4
    assert is_working(server)
    for each in slow:
        each.close()
    eventually(lambda: not is_working(server))


def test_a_query_that_ends_its_process_spares_the_server(server):
    reply = server.fetch("sparql", data={"query": f"ASK {{ FILTER({'(' * 10**5}1{')' * 10**5}) }}"})
    assert reply.status in (400, 503)
    assert files_in(server) == 4


def test_ingesting_beside_the_server_shows_at_once(own_lake, tmp_path):
    with serving("--lake", own_lake) as server, ThreadPoolExecutor(1) as reader:
        assert "Added" not in server.fetch("curation").text
        counts = reader.submit(lambda: [files_in(server) for _ in range(100)])
        for number in range(3):
            path = tmp_path / f"{number}.maiml"
            path.write_bytes(document(prop("v:Added", number), number=number))
            with Lake(own_lake) as lake:
                lake.ingest(path)
            assert files_in(server) == 5 + number
        assert counts.result() == sorted(counts.result())
        assert "Added" in server.fetch("curation").text


def test_files_are_served_without_a_lake_and_nothing_is_left_behind(tmp_path, monkeypatch):
    scratch = tmp_path / ("too long for a socket " * 4).strip()
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    with serving("--from", EXAMPLES / "lake", "--thesaurus", EXAMPLES / "thesaurus") as server:
        query = (EXAMPLES / "queries" / "accelerating-voltage.rq").read_text(encoding="utf-8")
        assert "加速電圧" in server.query(query).text
        workers = workers_of(server)
        assert list(scratch.iterdir())
    assert server.process.returncode == 0
    assert not list(scratch.iterdir())
    eventually(lambda: all(map(has_ended, workers)))


def test_workers_end_with_a_server_that_is_killed(example_lake, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with serving("--lake", example_lake) as server, ThreadPoolExecutor(1) as client:
        files_in(server)
        client.submit(server.query, ENDLESS)
        time.sleep(0.5)
        workers = workers_of(server)
        server.process.kill()
        eventually(lambda: all(map(has_ended, workers)))


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1.rebound.example"}, 403),
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 200),
        ({"Host": "localhost:8000", "Origin": "http://localhost:9000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 200),
    ],
)
def test_other_hosts_and_origins_are_refused(server, headers, status):
    assert server.fetch("sparql", {"query": COUNT}, headers=headers).status == status


def test_a_token_is_asked_of_everyone(example_lake):
    basic = base64.b64encode(f"anyone:{TOKEN}".encode()).decode()
    with serving("--lake", example_lake, "--token", TOKEN) as server:
        for path in "", "sparql", "static/base.css":
            refused = server.fetch(path)
            assert (refused.status, refused.headers["WWW-Authenticate"][:5]) == (401, "Basic")
        for offer, status in (f"Bearer {TOKEN}", 200), (f"Basic {basic}", 200), ("Bearer é", 401):
            headers = {"Authorization": offer, "Host": "lab-server.example"}
            assert server.fetch("sparql", headers=headers).status == status


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "lab-server.example"])
def test_a_bind_beyond_loopback_needs_a_token(cli, example_lake, monkeypatch, host):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it listened"))
    outcome = cli("serve", "--lake", example_lake, "--host", host)
    assert (outcome.status, "--token" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([], "--lake LAKE"),
        (["--lake", "nowhere"], "there is no lake here"),
        (["--from", EXAMPLES / "lake", "--curate"], "--thesaurus FOLDER"),
        (["--from", EXAMPLES / "lake", "--token", "short"], "8 characters"),
    ],
)
def test_what_cannot_be_served_is_told_at_once(cli, arguments, said):
    outcome = cli("serve", "--port", 0, *arguments)
    assert (outcome.status, said in outcome.err) == (2, True)


def test_a_port_in_use_is_told(cli, server, example_lake):
    outcome = cli("serve", "--lake", example_lake, "--port", urlsplit(server.url).port)
    assert (outcome.status, "is in use" in outcome.err) == (2, True)
