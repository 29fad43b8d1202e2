"""A whole lake: filling it, asking it, and how both grow from a tenth of its size."""

import shutil
import statistics
import sys
import warnings
from functools import partial
from time import process_time

from benchmarks import scans
from benchmarks.corpus import EXAMPLES, write_corpus, write_thesaurus
from benchmarks.measuring import COMMAND, report, run, side_by_side
from maiml_rdf import Lake, MaimlWarning
from maiml_rdf.base.namespaces import FILE
from maiml_rdf.web.app import create_app
from maiml_rdf.web.settings import Settings

_BULK_LOAD = "import sys, pyoxigraph; pyoxigraph.Store(sys.argv[1]).bulk_load(path=sys.argv[2])"
_HIGH_VOLTAGES = """SELECT ?file ?volts WHERE {
  GRAPH ?g { ?instance maiml:effective ?p . ?p maiml:key ?term ; maiml:siValue ?volts . }
  ?term maiml:means mc:TubeVoltage . ?g maiml:fileName ?file . FILTER (?volts > 45000)
}"""
_NOISE = 1.25


def measure(data, scratch, count):
    files, small, large = scratch / "files", scratch / "small", scratch / "large"
    write_corpus(files, data, count)
    _ingest(files, small, large, scratch)
    with warnings.catch_warnings(action="ignore", category=MaimlWarning):
        _beside_a_scan(sorted(files.rglob("*.maiml")), large)
    _growth(small, large, count / 100, scratch)


def _size(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def _bulk_load(scratch):
    seconds = run(sys.executable, "-c", _BULK_LOAD, scratch / "bare", scratch / "all.nq").seconds
    shutil.rmtree(scratch / "bare")
    return seconds


def _first_ingest(files, lake):
    shutil.rmtree(lake, ignore_errors=True)
    write_thesaurus(lake / "thesaurus")
    return run(*COMMAND, "ingest", files, "--lake", lake)


def _ingest(files, small, large, scratch):
    run(*COMMAND, "to-rdf", files, "-o", scratch / "all.nq")
    hundred = _first_ingest(files / "000", small)
    # In turns, since a shared machine's speed drifts over these minutes.
    pairs = [(_first_ingest(files, large), _bulk_load(scratch)) for _ in range(3)]
    first, loaded = (statistics.median_low(runs) for runs in zip(*pairs, strict=True))
    again = run(*COMMAND, "ingest", files, "--lake", large)
    (scratch / "all.nq").unlink()
    report("Ingest", first.seconds, "Oxigraph's bulk load", loaded, at_most=1.5)
    report("Ingest again", again.seconds, "the first", first.seconds, at_most=0.03)
    peaks = first.peak_bytes, "100 files", hundred.peak_bytes
    report("Ingest, peak memory", *peaks, at_most=2, unit="bytes")
    report("The lake on disk", _size(large), "the XML", _size(files), unit="bytes")


def _beside_a_scan(paths, folder):
    lake = Lake(folder)

    def asked():
        return sorted((str(file), round(volts.value)) for file, volts in lake.query(_HIGH_VOLTAGES))

    def table():
        return lake.table("SampleName", "TubeVoltage:kV", "TubeCurrent:mA").rows

    def with_voltages(rows):
        """The scan does not know the words of the other files."""
        return sorted(row for row in rows if row[-2])

    assert asked() == scans.high_voltages(paths)
    assert with_voltages(table()) == with_voltages(scans.table(paths))
    ours, theirs = side_by_side(asked, partial(scans.high_voltages, paths), rounds=3)
    report("A query by concept with a filter", ours, "an lxml scan", theirs, faster=20)
    ours, theirs = side_by_side(table, partial(scans.table, paths), rounds=7)
    report("A three-column table", ours, "an lxml scan", theirs, faster=5)
    ours, theirs = side_by_side(table, partial(scans.table, paths), rounds=3, clock=process_time)
    report("The same, in processor time", ours, "an lxml scan", theirs)
    aside = (folder / "cache").rename(folder.with_name("cache"))
    ours, theirs = side_by_side(table, partial(scans.table, paths), rounds=3)
    report("The same, without the lake's cache", ours, "an lxml scan", theirs)
    aside.rename(folder / "cache")


def _growth(small, large, times, scratch):
    lakes = Lake(large), Lake(small)
    for query in sorted((EXAMPLES / "queries").glob("*.rq")):
        asks = [partial(lake.query, query.read_text("utf-8")) for lake in lakes]
        rows = [len(ask()) for ask in asks]
        ours, theirs = side_by_side(*asks, rounds=15)
        work, beside = f"`{query.name}`, {rows[0]:,} rows", f"100 files, {rows[1]:,} rows"
        report(work, ours, beside, theirs, at_most=times * _NOISE)

    documents = {
        file.path.rpartition("/")[2]: file.graph.removeprefix(FILE) for file in lakes[1].files()
    }
    pages = {
        "Overview": "/",
        "Search": "/search?concept=SampleName&unit=&concept=TubeVoltage&unit=kV",
        "Query": "/query?example=accelerating-voltage",
        "Document, XRF": f"/documents/{documents['11.maiml']}",
        "Document, GC-MS": f"/documents/{documents['10.maiml']}",
        "Concepts": "/concepts",
        "Concept": "/concept?name=TubeVoltage",
        "Curation": "/curation",
    }
    for name, url in pages.items():
        ours, theirs = (_first_visit(lake, url, scratch) for lake in (large, small))
        report(f"Page: {name}", ours, "100 files", theirs, at_most=times * _NOISE)


def _first_visit(lake, url, scratch):
    """With a new server each time, since a server remembers what it has worked out."""
    places = (scratch / f"server{number}" for number in range(3))
    clients = iter(
        [create_app(Settings(str(lake), "lake", place)).test_client() for place in places]
    )

    def visit():
        assert next(clients).get(url).status_code == 200

    (seconds,) = side_by_side(visit, rounds=2)
    for place in scratch.glob("server*"):
        shutil.rmtree(place)
    return seconds
