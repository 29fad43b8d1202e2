import gzip
import json
import shutil
import zlib

import pytest

from maiml_rdf import Lake
from maiml_rdf.answers.table import run_cache
from maiml_rdf.xml.schema import XES_NAMESPACES
from tests.documents import EXAMPLES, REAL_MAIML, document, prop

FOLDERS = EXAMPLES / "lake", EXAMPLES / "provenance"


def tables(lake):
    return [
        (table.rows, table.notes, table.sparql)
        for options in ({}, {"long": True}, {"by_sample": True})
        for table in [lake.table("SampleName", "AcceleratingVoltage:kV", "Operator", **options)]
    ]


def without_a_cache(*paths):
    with Lake(thesaurus=EXAMPLES / "thesaurus") as lake:
        lake.ingest(*paths)
        return tables(lake)


@pytest.fixture
def lake(tmp_path):
    with Lake(tmp_path / "lake", thesaurus=EXAMPLES / "thesaurus") as lake:
        yield lake


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "lake" / "cache" / "runs.json.gz"


@pytest.fixture
def searches(monkeypatch):
    """How many graphs each search for runs went through; None for the whole lake."""
    sizes, find_runs = [], run_cache.find_runs

    def noting(snapshot, mergers, graphs):
        sizes.append(None if graphs is None else len(graphs))
        return find_runs(snapshot, mergers, graphs)

    monkeypatch.setattr(run_cache, "find_runs", noting)
    return sizes


def test_each_document_is_searched_once(lake, searches):
    for folder in (*FOLDERS, *FOLDERS):
        lake.ingest(folder)
    found = tables(lake)
    assert searches == [4, 4]
    assert found == without_a_cache(*FOLDERS)


def test_real_and_merged_files_give_the_same_tables(lake, real_data, tmp_path):
    lake.ingest(*FOLDERS)
    lake.export(tmp_path / "merged.maiml", merge=True)
    more = real_data / "maiml", tmp_path / "merged.maiml", EXAMPLES / "formats"
    lake.ingest(*more)
    assert tables(lake) == without_a_cache(*FOLDERS, *more)


def test_a_cache_that_is_behind_or_ahead_changes_no_table(lake, cache, searches):
    lake.ingest(FOLDERS[0])
    behind = cache.read_bytes()
    lake.ingest(FOLDERS[1])
    ahead = cache.read_bytes()
    cache.write_bytes(behind)
    found = tables(lake)
    assert None not in searches
    assert found == without_a_cache(*FOLDERS)
    lake.remove(*FOLDERS[1].glob("*.maiml"))
    assert gzip.decompress(cache.read_bytes()) == gzip.decompress(behind)
    cache.write_bytes(ahead)
    assert tables(lake) == without_a_cache(FOLDERS[0])


def of_another_version(data):
    content = json.loads(gzip.decompress(data))
    runs = dict.fromkeys(content["runs"], ())
    return gzip.compress(json.dumps({"format_version": 0, "runs": runs}).encode())


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-20],
        lambda data: data[:200] + bytes(8) + data[208:],
        gzip.decompress,
        lambda data: gzip.compress(b"[]"),
        of_another_version,
    ],
)
def test_a_damaged_cache_is_passed_over_and_made_again(lake, cache, damage):
    lake.ingest(*FOLDERS)
    sound, expected = cache.read_bytes(), tables(lake)
    cache.write_bytes(damage(sound))
    assert tables(lake) == expected
    lake.ingest(*FOLDERS)
    assert json.loads(gzip.decompress(cache.read_bytes())) == json.loads(gzip.decompress(sound))


def test_an_ingest_does_without_a_cache_that_it_cannot_write(lake, cache):
    lake.ingest(FOLDERS[0])
    shutil.rmtree(cache.parent)
    cache.parent.write_text("in the way")
    assert lake.ingest(FOLDERS[1]).added == 4
    assert tables(lake) == without_a_cache(*FOLDERS)


def test_the_options_of_the_latest_copy_decide(lake, tmp_path):
    stamp = prop("timestamp", "2025-01-02T03:04:05Z", "dateTime")
    event = f'<event id="e">{stamp}<resultsRef id="rr" ref="r"/></event>'
    log = f"<eventLog><log><trace>{event}</trace></log></eventLog></maiml>"
    times = []
    for number, namespace in enumerate([None, XES_NAMESPACES["time"]] * 2):
        copy = tmp_path / f"{number}.maiml"
        copy.write_bytes(document().replace(b"</maiml>", log.encode()))
        lake.ingest(copy, namespace=namespace)
        times += lake.table("time").rows
    assert times == [(None,), ("2025-01-02T03:04:05Z",)] * 2


def test_other_runs_for_the_same_documents_need_another_format_version(lake, cache, real_data):
    lake.ingest(*(real_data / "maiml" / name for name in REAL_MAIML))
    entries = json.loads(gzip.decompress(cache.read_bytes()))["runs"]
    content = "".join(sorted(json.dumps(run) for runs in entries.values() for run in runs))
    assert (run_cache.FORMAT_VERSION, zlib.crc32(content.encode())) == (1, 0x782329D2)
