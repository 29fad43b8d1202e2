"""What holds for the MaiML of every format."""

import base64
import hashlib
import os
import subprocess
import sys

import pytest

from maiml_rdf import to_maiml, to_rdf
from maiml_rdf.errors import InputError
from maiml_rdf.sources.documents import import_file
from maiml_rdf.xml.canonical import CanonicalForm
from maiml_rdf.xml.parsing import parse_xml
from tests.importers.output import EXAMPLE_NAMES, EXAMPLES, example_text

BARE = '<AnIML><SampleSet><Sample name="A"/></SampleSet></AnIML>'


def test_the_output_is_idiomatic_and_cites_its_source(any_file, imported):
    output = imported(any_file)
    hashes = {each.text("uri"): each.text("hash") for each in output.all("insertion")}
    assert any_file.name in hashes
    for name, stated in hashes.items():
        content = any_file.with_name(name).read_bytes()
        assert base64.b64decode(stated) == hashlib.sha256(content).digest()
    for name in ("creator", "vendor", "owner", "place", "transition", "arc", "instruction"):
        assert output.all(name)
    by_id = {each.get("id"): each.element for each in output.all("*")}
    for kind in ("material", "condition", "result"):
        assert all(
            by_id[each.get("ref")].tag.endswith(f"{kind}Template") for each in output.all(kind)
        )
    logged = [reference.get("ref") for reference in output.all("resultsRef")]
    assert logged == [results.get("id") for results in output.all("results")]


def test_the_same_input_gives_the_same_bytes_in_any_process(tmp_path):
    script = (
        "import sys; from maiml_rdf.sources.documents import import_file\n"
        "sys.stdout.buffer.write(b''.join(map(import_file, sys.argv[1:])))"
    )
    paths = [EXAMPLES / name for name in EXAMPLE_NAMES]
    for seed, zone in (("1", "Asia/Tokyo"), ("2", "America/Lima")):
        environment = {**os.environ, "PYTHONHASHSEED": seed, "TZ": zone, "LC_ALL": "C"}
        command = [sys.executable, "-c", script, *paths]
        printed = subprocess.check_output(command, env=environment, cwd=tmp_path)
        assert printed == b"".join(map(import_file, paths))


def test_different_sources_share_only_the_uuids_of_vendors_and_instruments(imported):
    text = example_text("caffeine-result.xml")
    first, second = imported(text), imported(text.replace("Cola", "Tonic"))
    uuids = [{each.element.text for each in output.all("uuid")} for output in (first, second)]
    lasting = {each.text("uuid") for each in first.all("vendor") + first.all("instrument")}
    assert uuids[0] & uuids[1] == lasting != set()


def test_options_that_change_a_document_give_it_another_uuid(imported):
    source = (
        "<ChemStationResult><SampleInformation><SampleName>A</SampleName>"
        "<InjectionDateTime>{} 04:05</InjectionDateTime></SampleInformation></ChemStationResult>"
    )

    def uuids(day, **options):
        output = imported(source.format(day), **options)
        return tuple(output.all(name)[0].text("uuid") for name in ("document", "material"))

    choices = [{}, {"date_order": "dmy"}, {"date_order": "mdy"}, {"operator": "Ann"}]
    choices += [{"date_order": "dmy", "timezone": zone} for zone in ("UTC", "+09:00")]
    documents, samples = zip(*(uuids("01/02/2003", **each) for each in choices), strict=True)
    assert (len(set(documents)), len(set(samples))) == (len(choices), 1)
    assert uuids("13/02/2003", date_order="dmy") == uuids("13/02/2003")


@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_there_is_one_road_into_the_graph(name):
    maiml = import_file(EXAMPLES / name)
    graph = to_rdf(EXAMPLES / name)
    assert graph.identifier == to_rdf(maiml).identifier
    forms = [CanonicalForm(parse_xml(each, name), len(each)) for each in (maiml, to_maiml(graph))]
    assert b"".join(forms[0]) == b"".join(forms[1])


def test_what_maiml_demands_and_the_source_lacks_is_marked(imported):
    output = imported(BARE)
    assert output.values("supplied") == ["date", "creator", "vendor", "owner"]
    assert output.keyed("timestamp") == output.keyed("Operator") == []


def test_an_operator_is_supplied_only_where_none_is_stated(imported):
    supplied = imported(BARE, operator="Kim")
    assert (supplied["Operator"].value, supplied["Operator"]["supplied"].value) == ("Kim", "value")
    assert supplied.all("event")[0].target("ownerRef").text("description") == "Kim"
    assert "Kim" not in str(imported(EXAMPLES / "caffeine-result.xml", operator="Kim"))


@pytest.mark.parametrize(
    "name", ["97.5%", "H+ (ppm)", "a:b/c", "試料 名", "&lt;&quot;&amp;", "-", "😀", "℃", "."]
)
def test_any_name_gives_a_valid_key_and_keeps_its_spelling(name, imported):
    parameter = f'<Category><Parameter name="{name}"><S>needle</S></Parameter></Category>'
    output = imported(f"<AnIML><SampleSet><Sample>{parameter}</Sample></SampleSet></AnIML>")
    (found,) = (each for each in output.all("property") if each.value == "needle")
    assert found.text("description") == name.replace("&lt;&quot;&amp;", '<"&')


def test_the_command_writes_a_file_or_standard_output(cli, tmp_path):
    source, target = EXAMPLES / "ethanol-nmr.cml", tmp_path / "out.maiml"
    assert cli("import", source, "-o", target).status == 0
    assert target.read_bytes() == cli("import", source).out.encode() == import_file(source)
    assert "ni:///sha-256;" in cli("import", "-", stdin=source.read_bytes()).out


def test_the_command_never_replaces_its_input(cli, tmp_path):
    for name in ("steel-eds.xml", "steel-eds.hmsa"):
        (tmp_path / name).write_bytes((EXAMPLES / name).read_bytes())
    for name in ("steel-eds.xml", "steel-eds.hmsa"):
        outcome = cli("import", tmp_path / "steel-eds.xml", "-o", tmp_path / name)
        assert (outcome.status, "is the file being imported" in outcome.err) == (2, True)
        assert (tmp_path / name).read_bytes() == (EXAMPLES / name).read_bytes()


def test_a_refused_file_leaves_no_output(cli, tmp_path):
    outcome = cli("import", "-", "-o", tmp_path / "out.maiml", stdin=b"<html/>")
    assert outcome.status == 2
    assert "nor is it one of AnIML, HMSA, ChemStation XML, CMLSpect" in outcome.err
    assert list(tmp_path.iterdir()) == []


def test_maiml_needs_no_import():
    with pytest.raises(InputError, match="is MaiML already"):
        import_file(import_file(BARE.encode()))
