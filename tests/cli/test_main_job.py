import json
import subprocess
import sys

import pytest

from tests.documents import EXAMPLES, canonical, document, prop

STEEL = EXAMPLES / "lake" / "aoba-steel.maiml"
FROM = ("--from", EXAMPLES / "lake", "--thesaurus", EXAMPLES / "thesaurus")
NAMES = "SELECT ?name { ?g maiml:fileName ?name } ORDER BY ?name LIMIT 1"


@pytest.mark.parametrize("syntax", ["nq", "trig", "ttl", "nt", "jsonld", "rdf"])
def test_to_rdf_and_back_by_extension_and_by_pipe(cli, tmp_path, syntax):
    graph = tmp_path / f"graph.{syntax}"
    assert cli("to-rdf", STEEL, "-o", graph).status == 0
    piped = cli("to-rdf", "-", "--format", syntax, stdin=STEEL.read_bytes()).out
    assert piped == graph.read_text(encoding="utf-8")
    for back in cli("to-maiml", graph), cli("to-maiml", "-", stdin=piped.encode()):
        assert canonical(back.out.encode()) == canonical(STEEL.read_bytes())


def test_several_graphs_go_back_into_a_folder(cli, tmp_path):
    cli("to-rdf", EXAMPLES / "lake", "-o", tmp_path / "all.ttl")
    assert "holds 4 MaiML files" in cli("to-maiml", tmp_path / "all.ttl").err
    assert cli("to-maiml", tmp_path / "all.ttl", "-o", tmp_path / "out").status == 0
    sources, rebuilt = (
        {canonical(path.read_bytes()) for path in folder.glob("*.maiml")}
        for folder in (EXAMPLES / "lake", tmp_path / "out")
    )
    assert rebuilt == sources


def test_a_broken_file_is_named_and_leaves_the_output_alone(cli, tmp_path):
    broken, output = tmp_path / "broken.maiml", tmp_path / "out.nq"
    broken.write_text("<maiml>\n<a></b>")
    output.write_text("precious")
    alone = cli("to-rdf", broken, "-o", output)
    assert (alone.status, output.read_text()) == (2, "precious")
    assert "broken.maiml:2: not well-formed XML" in alone.err
    assert cli("to-rdf", broken, STEEL, "-o", output).status == 1
    assert "AccVoltage" in output.read_text()


def test_the_input_is_never_the_output(cli, tmp_path):
    (file := tmp_path / "a.xml").write_bytes(document())
    assert cli("to-rdf", file, "-o", file, "--format", "nq").status == 2
    assert file.read_bytes() == document()


def test_ingest_status_and_remove(cli, tmp_path):
    lake = ("--lake", tmp_path / "lake")
    (broken := tmp_path / "broken.maiml").write_text("")
    first = cli("ingest", EXAMPLES / "lake", broken, *lake)
    assert (first.status, first.out) == (1, "4 added, 0 unchanged, 0 replaced, 1 refused\n")
    assert "broken.maiml: the file is empty" in first.err
    assert cli("lake", "remove", "aoba-steel.maiml", *lake).status == 0
    status = json.loads(cli("lake", "status", "--format", "json", *lake).out)
    assert status["vendors"] == {"AobaInstruments": 1, "BorealisOptics": 1, "CassiaDenshi": 1}
    assert "cassia-brass.maiml" in cli("lake", "status", "--files", *lake).out


@pytest.mark.parametrize(
    ("format", "expected"),
    [
        ("table", "name\n------------------\naoba-alumina.maiml\n"),
        ("csv", "name\r\naoba-alumina.maiml\r\n"),
        ("tsv", '?name\n"aoba-alumina.maiml"\n'),
        ("json", '"bindings":[{"name":{"type":"literal","value":"aoba-alumina.maiml"}}]'),
    ],
)
def test_result_formats(cli, tmp_path, format, expected):
    cli("query", NAMES, *FROM, "--format", format, "-o", tmp_path / "out")
    assert expected in (tmp_path / "out").read_bytes().decode()


def test_ask_and_construct_print_readably(cli):
    assert cli("query", "ASK { ?f a maiml:File }", *FROM).out == "true\n"
    assert "a maiml:File" in cli("query", "CONSTRUCT WHERE { ?f a maiml:File }", *FROM).out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_a_query_file_however_it_was_saved(cli, tmp_path, encoding):
    file = tmp_path / "質問 1.RQ"
    file.write_bytes('ASK {\r\n ?term maiml:localName "加速電圧" }'.encode(encoding))
    outcome = cli("query", file, *FROM)
    if encoding == "cp932":
        assert "--encoding" in outcome.err
        outcome = cli("query", file, "--lake", _lake(cli, tmp_path), "--encoding", "cp932")
    assert outcome.out == "true\n"


def _lake(cli, tmp_path):
    cli("ingest", EXAMPLES / "lake", "--lake", tmp_path / "lake")
    return tmp_path / "lake"


def test_a_syntax_error_names_the_file_and_marks_the_place(cli, tmp_path):
    (file := tmp_path / "bad.rq").write_text("SELECT *\nWHRE { ?s ?p ?o }")
    outcome = cli("query", file, *FROM)
    assert outcome.status == 2
    assert "bad.rq: syntax error at line 2, column 1" in outcome.err
    assert outcome.err.endswith("  WHRE { ?s ?p ?o }\n  ^\n")


def test_text_cannot_steer_the_terminal(cli, tmp_path):
    (file := tmp_path / "a.maiml").write_bytes(document(prop("v:a", "a\u009b31m\nb", "string")))
    assert "a\\x9b31m\\nb" in cli("query", "SELECT ?v { ?p maiml:value ?v }", "--from", file).out


def test_help_imports_nothing_heavy():
    script = """if True:
        import sys
        from maiml_rdf.cli import main
        try:
            main(["--help"])
        except SystemExit:
            print(sorted({"rdflib", "lxml", "numpy", "pyoxigraph", "rich"} & set(sys.modules)))
    """
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "to-rdf" in printed
    assert printed.endswith("[]\n")


def test_converting_a_small_maiml_file_loads_no_importer(tmp_path):
    script = """if True:
        import sys
        from maiml_rdf.cli import main
        try:
            main(["to-rdf", *sys.argv[1:]])
        finally:
            print(sorted({"rdflib", "lxml", "numpy"} & set(sys.modules)))
    """
    arguments = EXAMPLES / "lake" / "aoba-steel.maiml", "-o", tmp_path / "a.nq"
    printed = subprocess.check_output([sys.executable, "-c", script, *arguments], text=True)
    assert printed == "['lxml']\n"


def test_a_shell_glob_counts_a_pair_once_and_skips_sidecars(cli, tmp_path, real_data):
    files = [*(real_data / "hmsa").glob("list1d.*"), *(real_data / "chemstation").iterdir()]
    outcome = cli("ingest", *files, "--lake", tmp_path / "lake")
    assert outcome.out == "2 added, 0 unchanged, 0 replaced, 0 refused, 2 skipped\n"


def test_xml_results_keep_a_carriage_return(cli):
    outcome = cli("query", 'SELECT ("a\\r" AS ?text) {}', *FROM, "--format", "xml")
    assert "a&#13;" in outcome.out
