"""What can be validated, and the forms of the outcome."""

import io
import json
import zipfile

import pytest
import rdflib
from rdflib import SH

import maiml_rdf
from maiml_rdf.base.namespaces import MAIML as NAMESPACE
from tests.documents import REAL_MAIML, prop
from tests.validation.specimen import changed, specimen

MAIML = rdflib.Namespace(NAMESPACE)
CONFORMING = {"GC-MS.maiml.zip", "XRF.maiml.zip", "hplc_protocol.maiml"}
FAULTY = specimen(prop("v:a", 1, unit="m") + "\n" + prop("one", 1) + "\n" + prop("two", 1))
LINE = FAULTY[: FAULTY.index('key="v:a"')].count("\n") + 1


@pytest.fixture
def faulty(tmp_path):
    path = tmp_path / "faulty.maiml"
    path.write_text(FAULTY, encoding="utf-8")
    return path


def rules(report):
    return [finding.rule for finding in report.findings]


@pytest.mark.parametrize("name", REAL_MAIML)
def test_real_files(name, real_data, cli):
    path = real_data / "maiml" / name
    assert cli("validate", path).status == (0 if name in CONFORMING else 1)
    assert maiml_rdf.validate(path, engine="pyshacl") == maiml_rdf.validate(path)


def test_text_groups_the_repeats_of_a_warning(faulty, cli):
    outcome = cli("validate", faulty)
    violation, warning, verdict = outcome.out.splitlines()
    assert violation == (
        f'{faulty}:{LINE}: violation [unknown-attribute] <property key="v:a">: '
        "`property` has no attribute `unit`: did you mean `units`?"
    )
    assert warning.endswith("(and 1 more: `two`)")
    assert verdict == f"{faulty}: does not conform (1 violation, 1 warning)"
    assert (outcome.status, outcome.err) == (1, "")
    assert cli("validate", faulty, "--each").out.count("[unprefixed-term]") == 2


def test_json(faulty, cli):
    whole = json.loads(cli("validate", faulty, "--format", "json").out)
    (file,) = whole["files"]
    violation, warning = file["findings"]
    assert (whole["conforms"], file["file"]) == (False, str(faulty))
    assert (violation["line"], violation["rule"]) == (LINE, "unknown-attribute")
    assert [(each["line"], each["value"]) for each in warning["repeats"]] == [(LINE + 2, "two")]


def test_the_standard_report_speaks_of_the_nodes_of_the_graph(tmp_path, cli):
    path = tmp_path / "a.maiml"
    path.write_text(changed(">complete<", ">start<"), encoding="utf-8")
    report = rdflib.Graph().parse(data=cli("validate", path, "--format", "turtle").out)
    assert [value.toPython() for value in report.objects(None, SH.conforms)] == [False]
    result = report.value(None, SH.resultSeverity, SH.Violation)
    assert report.value(result, SH.focusNode) == next(maiml_rdf.to_rdf(path)[: MAIML.data])[1]
    assert report.value(result, SH.sourceShape).endswith("#DataWasCompleted")
    assert list(report.items(report.value(result, SH.resultPath)))[-1] == MAIML.event


def test_a_folder_goes_on_past_what_it_cannot_read(faulty, cli):
    folder = faulty.parent
    (folder / "broken.maiml").write_text("<maiml>\n<a></maiml>")
    (folder / "other.xml").write_text("<notes/>")
    with zipfile.ZipFile(folder / "pair.maiml.zip", "w") as bundle:
        bundle.writestr("a.maiml", specimen())
        bundle.writestr("b.maiml", specimen())
    report = maiml_rdf.validate(folder)
    assert [file.conforms for file in report.files] == [False, False, True, True]
    assert (report.findings[0].rule, report.findings[0].line) == ("unreadable", 2)
    assert cli("validate", folder).out.endswith("conforming: 2 of 4 files\n")
    assert cli("validate", folder, "--format", "turtle").status == 1


def test_nothing_to_validate_is_not_success(tmp_path, cli):
    for arguments in ([tmp_path], [tmp_path / "missing.maiml"], []):
        outcome = cli("validate", *arguments)
        assert (outcome.status, outcome.out) == (2, "")


@pytest.mark.parametrize(
    "start", ['\n<?xml version="1.0"?>', '<?xml version="1.0" encoding="UTF-16"?>']
)
def test_a_declaration_that_other_parsers_refuse(start):
    assert rules(maiml_rdf.validate((start + specimen()).encode())) == ["bad-declaration"]


@pytest.mark.parametrize("syntax", ["nq", "ttl", "jsonld", "rdf"])
def test_an_rdf_file_has_the_findings_of_its_source(syntax, faulty, cli):
    graph_file = faulty.with_suffix(f".{syntax}")
    cli("to-rdf", faulty, "-o", graph_file)
    report = maiml_rdf.validate(graph_file)
    assert rules(report) == ["unknown-attribute", "unprefixed-term"]
    written = maiml_rdf.to_maiml(graph_file).decode().splitlines()
    assert 'unit="m"' in written[report.findings[0].line - 1]
    assert report.files[0].is_rebuilt


def test_an_rdf_file_of_several_documents(faulty, tmp_path, cli):
    (tmp_path / "sound.maiml").write_text(specimen(), encoding="utf-8")
    cli("to-rdf", faulty, tmp_path / "sound.maiml", "-o", tmp_path / "both.nq")
    report = maiml_rdf.validate(tmp_path / "both.nq")
    assert sorted(file.conforms for file in report.files) == [False, True]


def test_edits_to_a_graph_are_judged():
    graph = maiml_rdf.to_rdf(specimen(prop("v:a", "x", "byte")).encode())
    node = graph.value(None, MAIML.dataType, MAIML.byteType)
    assert rules(maiml_rdf.validate(graph)) == ["bad-value"]
    graph.remove((node, MAIML.text, None))
    graph.add((node, MAIML.value, rdflib.Literal(3)))
    assert rules(maiml_rdf.validate(graph)) == []
    graph.add((node, MAIML.value, rdflib.Literal(4)))
    assert rules(maiml_rdf.validate(graph)) == ["unreadable"]


def test_streams(faulty, cli):
    assert not maiml_rdf.validate(io.BytesIO(FAULTY.encode()))
    for data in (FAULTY, cli("to-rdf", faulty, "--format", "nq").out):
        assert "[unknown-attribute]" in cli("validate", "-", stdin=data.encode()).out


def test_a_files_text_cannot_steer_the_terminal_or_forge_a_line(tmp_path, cli):
    path = tmp_path / "a.maiml"
    path.write_text(specimen(prop("v:a", "&#155;2J\na.maiml: conforms")), encoding="utf-8")
    finding, _ = cli("validate", path).out.splitlines()
    assert "\\x9b2J\\na.maiml" in finding
