"""Graphs load later, in another order and on threads, yet the last change to each holds."""

import resource
from contextlib import closing
from unittest.mock import Mock

import pytest
from pyoxigraph import RdfFormat, Store

from maiml_rdf.store import loading
from maiml_rdf.store.disk import DiskBackend
from maiml_rdf.store.embedded import MemoryBackend


@pytest.fixture(params=["folder", "memory"])
def backend(request, tmp_path, monkeypatch):
    monkeypatch.setattr(loading, "_LOAD_BYTES", 100)
    monkeypatch.setattr(loading, "_UNMERGED_BYTES", 100)
    is_folder = request.param == "folder"
    with closing(DiskBackend(tmp_path, "lake") if is_folder else MemoryBackend()) as backend:
        yield backend


def graph(number, text):
    return {f"urn:g:{number}": f'<urn:s> <urn:p> "{text}" <urn:g:{number}> .\n'.encode()}


def held(snapshot):
    rows = snapshot.select("SELECT ?g ?o { GRAPH ?g { ?s ?p ?o } }")
    return sorted((int(g.value.removeprefix("urn:g:")), o.value) for g, o in rows)


def test_the_last_change_to_each_graph_holds(backend):
    expected = [(number, "old" if number % 3 else "new") for number in range(40) if number % 5]
    with backend.writing() as draft:
        for number in range(40):
            draft.put(graph(number, "old"))
            if number % 3 == 0:
                draft.put(graph(number, "new"))
            if number % 5 == 0:
                draft.drop(f"urn:g:{number}")
        assert held(draft.snapshot()) == expected
        draft.publish()
    assert held(backend.snapshot()) == expected


def test_more_loads_than_threads_all_arrive(backend):
    with backend.writing() as draft:
        for number in range(100):
            draft.put(graph(number, "a"))
        draft.publish()
    assert held(backend.snapshot()) == [(number, "a") for number in range(100)]


def test_graphs_put_after_a_publishing_join_the_earlier_ones(backend):
    with backend.writing() as draft:
        for number in range(30):
            draft.put(graph(number, "a" * number))
            if number % 10 == 9:
                draft.publish()
    assert held(backend.snapshot()) == [(number, "a" * number) for number in range(30)]


def test_graphs_are_loaded_in_the_order_of_the_stores_index(tmp_path, monkeypatch):
    monkeypatch.setattr(loading, "_LOAD_BYTES", 100)
    monkeypatch.setattr(loading, "_UNMERGED_BYTES", 100)
    monkeypatch.setattr(loading, "_MOST_THREADS", 1)
    parts = []
    spy = Mock(bulk_load=lambda stream, *_, **__: parts.extend(iter(lambda: stream.read(7), b"")))
    with closing(loading.Loader(spy, tmp_path)) as loader:
        for number in range(20):
            loader.add(*graph(number, "a").popitem())
        loader.finish()
    assert not list(tmp_path.iterdir())

    loaded = b"".join(parts)
    store = Store(tmp_path / "store")
    store.load(loaded, RdfFormat.N_QUADS)
    assert loaded.decode().splitlines() == [f"{quad} ." for quad in store]
    assert len(store) == 20


def test_a_load_that_failed_on_its_thread_stops_the_publishing(tmp_path):
    with closing(DiskBackend(tmp_path, "lake")) as backend:
        with backend.writing() as draft:
            draft.put(graph(1, "a") | {"urn:g:2": b"not N-Quads\n"})
            with pytest.raises(SyntaxError):
                draft.publish()
        assert held(backend.snapshot()) == []


@pytest.mark.parametrize(("hard", "soft", "megabytes"), [(8192, 2048, 4096), (512, 512, 1024)])
def test_a_low_limit_on_open_files_is_raised_or_else_kept_to(monkeypatch, hard, soft, megabytes):
    monkeypatch.setattr(resource, "getrlimit", lambda _: (256, hard))
    monkeypatch.setattr(resource, "setrlimit", set_limit := Mock())
    assert loading.make_room_for_loads() == megabytes << 20
    set_limit.assert_called_once_with(resource.RLIMIT_NOFILE, (soft, hard))


def test_a_graph_that_is_put_again_keeps_only_its_new_quads(backend):
    def numbers(*texts):
        line = '<urn:s> <urn:p> "{}"^^<http://www.w3.org/2001/XMLSchema#double> <urn:g:1> .\n'
        return {"urn:g:1": "".join(map(line.format, texts)).encode()}

    for texts in (("1", "2.0", "3.0"), ("1", "2.00", "4.0")):
        with backend.writing() as draft:
            draft.put(numbers(*texts))
            draft.publish()
    assert held(backend.snapshot()) == [(1, "1"), (1, "2"), (1, "4")]
