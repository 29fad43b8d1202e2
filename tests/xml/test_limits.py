"""Large input is ordinary, monstrous input is refused, and none reaches outside itself."""

import os
import resource
import socket
import subprocess
import sys
import zipfile

import pytest

from maiml_rdf import InputError, to_maiml, to_rdf
from tests.documents import column, document, prop

MEMORY = 1 << 30


def under_a_cap(file, **environment):
    return subprocess.run(
        [sys.executable, "-m", "maiml_rdf", "to-rdf", file, "-o", file.with_name("out.nq")],
        capture_output=True,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"} | environment,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY)),
    )


def nested(depth):
    return document(
        '<property xsi:type="propertyListType" key="v:a">' * depth + "</property>" * depth
    )


def laughs(file):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    start = f'<!DOCTYPE maiml [<!ENTITY e0 "ha">{entities}]>'
    file.write_bytes(start.encode() + document(prop("v:a", "&e10;", "string")))


def huge(file):
    with file.open("wb") as stream:
        stream.truncate(2 << 30)


def bomb(file):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bundle:
        bundle.writestr("a.maiml", document())
        bundle.writestr("zeros", bytes(2_000_000))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (laughs, "entities expand far beyond"),
        (huge, "MAIML_RDF_MAX_FILE_BYTES"),
        (bomb, "MAIML_RDF_MAX_BUNDLE_BYTES"),
        (lambda file: file.write_bytes(nested(300)), "MAIML_RDF_MAX_DEPTH"),
        (lambda file: file.write_bytes(nested(100_000)), "nested more than 2,048 deep"),
    ],
)
def test_past_a_limit_the_refusal_is_clear(tmp_path, make, message):
    make(file := tmp_path / "a.maiml")
    refused = under_a_cap(file, MAIML_RDF_MAX_BUNDLE_BYTES="1000000")
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert message in refused.stderr


def test_a_value_of_fifty_megabytes_is_ordinary(tmp_path):
    (file := tmp_path / "a.maiml").write_bytes(
        document(column("v:a", "1234.5678 " * 5_000_000 + "1"))
    )
    assert under_a_cap(file).returncode == 0
    assert to_maiml(tmp_path / "out.nq").count(b"1234.5678") == 5_000_000


@pytest.mark.parametrize("syntax", ["ttl", "jsonld", "rdf"])
def test_a_long_text_survives_each_parser(cli, tmp_path, syntax):
    text = ("x" * 100_000 + "\"'#\\\n温😀") * 180
    (file := tmp_path / "a.maiml").write_bytes(document(prop("v:a", text, "string")))
    assert cli("to-rdf", file, "-o", tmp_path / f"a.{syntax}").status == 0
    assert to_maiml(tmp_path / f"a.{syntax}").count(text.encode()) == 1
    assert to_maiml(to_rdf(file)).count(text.encode()) == 1


def test_a_limit_can_be_raised(monkeypatch):
    monkeypatch.setenv("MAIML_RDF_MAX_DEPTH", "2000")
    assert to_maiml(to_rdf(nested(1500))).count(b"<property") == 1500


@pytest.mark.parametrize(
    "doctype",
    ['[<!ENTITY x SYSTEM "{url}">]', 'SYSTEM "{dtd}"', '[<!ENTITY % p SYSTEM "{dtd}"> %p;]'],
)
@pytest.mark.parametrize("convert", ["xml", "rdf"])
def test_no_other_file_is_read(tmp_path, doctype, convert):
    (secret := tmp_path / "secret").write_text("classified")
    (dtd := tmp_path / "a.dtd").write_text('<!ENTITY x "classified">')
    start = f"<!DOCTYPE maiml {doctype.format(url=secret.as_uri(), dtd=dtd.as_uri())}>"
    (file := tmp_path / f"a.{convert}").write_bytes(start.encode() + document(prop("v:a", "&x;")))
    with pytest.raises(InputError, match="only entities defined inside the file"):
        (to_rdf if convert == "xml" else to_maiml)(file)


def test_no_request_is_made(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        url = f"http://127.0.0.1:{server.getsockname()[1]}/"
        assert to_rdf(f'<!DOCTYPE maiml SYSTEM "{url}">'.encode() + document())
        (file := tmp_path / "a.jsonld").write_text(f'{{"@context": "{url}", "@id": "urn:a"}}')
        with pytest.raises(InputError, match="never fetched"):
            to_maiml(file)
        with pytest.raises(BlockingIOError):
            server.accept()
