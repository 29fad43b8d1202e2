"""What all commands do alike, and what the API does as they do."""

import io
import json
import shutil
import signal
import subprocess
import sys
from urllib.request import urlopen

import pytest

import maiml_rdf
from tests.documents import EXAMPLES

STEEL = EXAMPLES / "lake" / "aoba-steel.maiml"


@pytest.fixture(scope="module")
def lake(tmp_path_factory):
    path = tmp_path_factory.mktemp("conventions") / "lake"
    with maiml_rdf.Lake(path) as made:
        made.ingest(STEEL)
    return path


@pytest.mark.parametrize(
    "command",
    ["validate", "verify", "lake status", "terms list", "terms concepts", "terms suggest"],
)
def test_the_extension_of_the_output_chooses_the_format(cli, lake, tmp_path, command):
    arguments = (*command.split(), "--lake", lake)
    assert cli(*arguments, "-o", tmp_path / "out.JSON").out == ""
    written = json.loads((tmp_path / "out.JSON").read_bytes())
    assert written == json.loads(cli(*arguments, "--format", "json", "-o", "-").out)


@pytest.mark.parametrize(
    "command",
    [
        *("to-rdf --format nq", "to-xes", "validate", "verify", "export --from"),
        *("query ASK{} --from", "table --format csv --from", "arrays --format csv --from"),
    ],
)
def test_the_output_never_replaces_an_input(cli, tmp_path, command):
    file = shutil.copy(STEEL, tmp_path)
    outcome = cli(*command.split(), file, "-o", file)
    assert (outcome.status, "both the input and the output" in outcome.err) == (2, True)
    assert (tmp_path / STEEL.name).read_bytes() == STEEL.read_bytes()


@pytest.mark.parametrize("command", ["export", "lake dump", "table -c SampleName"])
def test_a_url_as_output_is_not_taken_for_a_folder(cli, lake, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    outcome = cli(*command.split(), "--lake", lake, "-o", "memory://bucket/out.csv")
    assert (outcome.status, "not a URL" in outcome.err) == (2, True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "command", ["to-rdf", "to-rdf --shards out", "ingest --lake lake", "query ASK{} --from"]
)
def test_a_file_that_is_left_out_is_called_refused(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (files := tmp_path / "files").mkdir()
    shutil.copy(STEEL, files)
    (files / "broken.maiml").write_text("<maiml")
    outcome = cli(*command.split(), files)
    assert (outcome.status, outcome.err.startswith("refused: ")) == (1, True)


def test_to_maiml_takes_bytes_and_streams(cli):
    turtle = cli("to-rdf", STEEL, "--format", "ttl").out.encode()
    expected = cli("to-maiml", "-", stdin=turtle).out.encode()
    assert maiml_rdf.to_maiml(turtle) == expected
    assert maiml_rdf.to_maiml(io.BytesIO(turtle), format="ttl") == expected
    with pytest.raises(maiml_rdf.InputError, match="no RDF syntax"):
        maiml_rdf.to_maiml(turtle, format="csv")


def test_validate_takes_a_thesaurus_folder(tmp_path):
    shapes, folder = EXAMPLES / "profiles" / "sem.ttl", EXAMPLES / "thesaurus"
    report = maiml_rdf.validate(STEEL, shapes=shapes, thesaurus=folder)
    assert report == maiml_rdf.validate(STEEL, shapes=shapes, thesaurus=maiml_rdf.Thesaurus(folder))
    with pytest.raises(maiml_rdf.InputError, match="no such folder"):
        maiml_rdf.validate(STEEL, thesaurus=tmp_path / "mistyped")


def test_verify_takes_a_list():
    assert maiml_rdf.verify([STEEL]) == maiml_rdf.verify(STEEL) != []


def test_serve_answers_and_leaves_at_ctrl_c(lake, tmp_path):
    script = tmp_path / "serve.py"
    script.write_text(
        f"import maiml_rdf\nif __name__ == '__main__':\n    maiml_rdf.serve({str(lake)!r}, port=0)"
    )
    with subprocess.Popen([sys.executable, script], stderr=subprocess.PIPE, text=True) as server:
        try:
            url = server.stderr.readline().split()[-1]
            with urlopen(f"{url}sparql?query=ASK%7B?s%20?p%20?o%7D", timeout=60) as response:
                assert json.load(response)["boolean"] is True
        finally:
            server.send_signal(signal.SIGINT)
        assert server.wait(30) == 0
