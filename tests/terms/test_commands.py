import json
import shutil

import pytest

from maiml_rdf import Lake
from tests.documents import EXAMPLES, document, prop

CURRENT = """SELECT ?amperes { GRAPH ?g { ?i maiml:effective ?p . ?p maiml:key ?term ;
    maiml:siValue ?amperes } ?term maiml:means mc:ProbeCurrent }"""


@pytest.fixture(scope="module")
def ingested(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lake") / "lab"
    with Lake(folder) as lake:
        lake.ingest(EXAMPLES / "new-vendor")
    return folder


@pytest.fixture
def lake(ingested, tmp_path):
    return shutil.copytree(ingested, tmp_path / "lab")


@pytest.fixture
def terms(cli, lake):
    return lambda *arguments: cli("terms", *arguments, "--lake", lake)


def listed(terms, *arguments):
    return {t["term"]: t for t in json.loads(terms("list", *arguments, "--format", "json").out)}


def test_queries_see_each_decision_at_once(cli, terms, lake):
    def amperes():
        return [
            *map(float, cli("query", CURRENT, "--lake", lake, "--format", "csv").out.split()[1:])
        ]

    assert terms("map", "Iprobe", "ProbeCurrent").status == 0
    assert amperes() == []
    assert terms("add-unit", "nanoamp", "nA").status == 0
    assert amperes() == [1.2e-9]
    assert terms("unmap", "Iprobe").out == "removed: dunlin:Iprobe exactMatch mc:ProbeCurrent\n"
    assert amperes() == []


def test_the_list_is_filtered(terms):
    terms("map", "GunHV", "AcceleratingVoltage")
    terms("map", "LandingE", "BeamEnergy", "--match", "close")
    everything = listed(terms)
    assert everything["dunlin:GunHV"]["means"] == ["mc:AcceleratingVoltage"]
    assert everything["dunlin:LandingE"]["matches"] == ["close mc:BeamEnergy"]
    assert len(listed(terms, "--unmapped")) == len(everything) - 2
    assert listed(terms, "--unknown-units").keys() == {"dunlin:Iprobe"}
    assert listed(terms, "accelerating").keys() == {"dunlin:GunHV"}
    counts = terms("list", "--coverage", "--format", "tsv").out
    assert counts.splitlines()[1] == "DunlinOptics\t10\t1\t1\t8"


def test_suggestions_go_through_a_file(terms, tmp_path):
    terms("suggest", "--format", "sssom", "--min-confidence", "0.8", "-o", tmp_path / "s.tsv")
    assert not any(term["means"] for term in listed(terms).values())
    assert terms("import", tmp_path / "s.tsv").status == 0
    assert listed(terms)["dunlin:P017"]["means"] == ["mc:LiveTime"]
    left = json.loads(terms("suggest", "--format", "json").out)
    assert [each["term"] for each in left] == ["dunlin:DetTemp"]


def test_exit_statuses(terms):
    assert terms("check").status == 0
    assert terms("map", "Nonesuch", "LiveTime").status == 2
    refused = terms("map", "wrkDist", "LiveTime")
    assert (refused.status, refused.out) == (1, "")
    assert "--force" in refused.err
    assert terms("map", "wrkDist", "LiveTime", "--force").status == 0
    found = terms("check")
    assert found.status == 1
    assert "mappings.sssom.tsv:" in found.out


def test_the_export_format_follows_the_file_name(terms, tmp_path):
    terms("add-concept", "Soak", "--other-label", "浸漬")
    assert "lab:Soak" in terms("concepts", "浸漬").out
    for name, start in {"a.owl": "<?xml", "a.ttl": "@prefix", "a.tsv": "#curie_map"}.items():
        terms("export", "--own", "-o", tmp_path / name)
        assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)


@pytest.mark.parametrize("command", [["list"], ["export"], ["remove-unit", "x"]])
def test_a_mistyped_lake_is_not_made(cli, tmp_path, command):
    outcome = cli("terms", *command, "--lake", tmp_path / "typo")
    assert (outcome.status, outcome.out) == (2, "")
    assert not (tmp_path / "typo").exists()


def test_a_files_text_stays_text(cli, terms, lake, tmp_path):
    words = "<description>=HYPERLINK(1) live time \x9b2J</description>"
    (tmp_path / "odd.maiml").write_bytes(document(prop("v:Odd", 1, inside=words)))
    cli("ingest", tmp_path / "odd.maiml", "--lake", lake)
    assert "\t'=HYPERLINK" in terms("list", "--format", "tsv").out
    assert "\x9b" not in terms("list").out + terms("suggest", "--min-confidence", "0").out


def test_decisions_go_to_the_thesaurus_that_queries_are_told_to_use(terms, tmp_path, monkeypatch):
    (tmp_path / "shared").mkdir()
    monkeypatch.setenv("MAIML_RDF_THESAURUS", str(tmp_path / "shared"))
    terms("map", "wrkDist", "WorkingDistance")
    assert "wrkDist" in (tmp_path / "shared" / "mappings.sssom.tsv").read_text()


def test_one_key_under_two_parents_gives_two_values_of_the_whole_run(tmp_path):
    def group(key, value, units):
        return prop(key, None, "propertyList", prop("v:Value", value, units=units))

    once = group("v:Tube", 50, "kV") + group("v:Stage", 9, "mm")
    (tmp_path / "once.maiml").write_bytes(document(once))
    (tmp_path / "twice.maiml").write_bytes(document(once + group("v:Tube", 20, "kV"), number=1))
    with Lake(tmp_path / "lake") as lake:
        lake.ingest(tmp_path.glob("*.maiml"))
        lake.thesaurus.map("Value", "TubeVoltage", under="Tube")
        lake.thesaurus.map("Value", "WorkingDistance", under="Stage")
        filters = ["TubeVoltage > 30 kV", "WorkingDistance > 1 mm"]
        table = lake.table(["TubeVoltage", "WorkingDistance"], where=filters)
    assert [list(row[-2:]) for row in table.rows] == [[50, 9], [50, 9]]
