"""No concealed value stays in the clear without a warning that names the place."""

import gzip
import io
import json
import zipfile
from urllib.parse import quote

import pytest

from maiml_rdf import encrypt
from tests.documents import column, prop
from tests.integrity.specimens import (
    PASSPHRASE,
    STEEL,
    concealed,
    in_result,
    insertion,
    with_setting,
)

NAME = "Müller & Söhne"
SECRET = with_setting(
    prop(
        "aoba:Secret",
        None,
        "propertyList",
        prop("aoba:Agent", NAME.replace("&", "&amp;"), "string")
        + prop("aoba:Customer", "山田製作所", "string")
        + prop("aoba:Code", "K-42", "string")
        + prop("aoba:By", "Bob", "string")
        + prop("aoba:Bias", "7.5", units="kV")
        + column("aoba:K", "1 31337.5 -42424.25")
        + column("aoba:Steps", "anneal quench", "String"),
    )
)


def zipped(text):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        writer.writestr("xl/sharedStrings.xml", text * 9)
    return archive.getvalue()


HOLDING = {
    "aoba:Agent": [
        NAME.encode("cp1252"),
        NAME.upper().encode(),
        "<c>Müller &amp; Söhne</c>".encode("cp1252"),
        "<c>Müller &amp; Söhne</c>".encode("utf-16"),
        b"M&uuml;ller &#38; S&#xF6;hne",
        "Mu\u0308ller &\r\n So\u0308hne".encode(),
        quote(NAME).encode(),
        json.dumps("Müller &\nSöhne").encode(),
        gzip.compress(NAME.encode() * 9),
        zipped("<t>Müller &amp; Söhne</t>"),
        b"x" * ((1 << 20) - 5) + NAME.encode(),
    ],
    "aoba:Customer": [
        *("山田製作所".encode(codec) for codec in ("cp932", "euc_jp", "utf-16-be", "utf-16-le")),
        json.dumps("山田製作所").encode(),
    ],
    "aoba:Code": [b"code k-42.", "K-42".encode("utf-16")],
    "aoba:Bias": [b"at 7.5 kV", b"7.5kV"],
    "aoba:K": [
        b"x,y\n2,42424.25\n",
        b"2;31337,5",
        b"= 31,337.5",
        b"3.133750E+04",
        "31337.50".encode("utf-16"),
    ],
    "aoba:Steps": [b'["quench"]'],
}
CLEAN = [b"", b"x,y\n1,7.5\n", b"17.5 kV", b"131337.5", b"\x1f\x8bcut", b"PK\x03\x04cut", b"Bobbin"]


def test_attachments(bundle, warned, tmp_path):
    holding = {
        f"{k[5:]}{n}": (k, data) for k, forms in HOLDING.items() for n, data in enumerate(forms)
    }
    clean = {f"clean{number}": data for number, data in enumerate(CLEAN)}
    members = {"a.maiml": SECRET, "for_K-42.txt": "", **clean}
    source = bundle(members | {name: data for name, (_, data) in holding.items()})
    said = warned(encrypt, source, tmp_path / "out.zip", terms="Secret", passphrase=PASSPHRASE)
    for name, (key, _) in (holding | {"for_K-42.txt": ("aoba:Code", "")}).items():
        assert f"the attachment {name} is not encrypted, and holds the value of {key}\n" in said
    assert said.endswith(f"look at {', '.join(clean)}")
    assert not any(value in said for value in ("ller", "山田", "31337", "quench"))


def test_only_the_attachments_named_are_kept(bundle, cli, monkeypatch, tmp_path):
    monkeypatch.setenv("MAIML_RDF_PASSPHRASE", PASSPHRASE)
    source = bundle({"a.maiml": SECRET, "raw/A.TIF": "", "notes.txt": NAME})
    command = ("encrypt", source, "--term", "Secret", "-o", tmp_path / "out.zip")
    assert "notes.txt" not in cli(*command, "--only-attachment", "*.tif").err
    assert zipfile.ZipFile(tmp_path / "out.zip").namelist() == ["a.maiml", "raw/A.TIF"]
    assert cli(*command, "--no-attachments").err == ""
    assert zipfile.ZipFile(tmp_path / "out.zip").namelist() == ["a.maiml"]


def test_a_cited_file_beside_a_lone_document(warned, tmp_path):
    cited = insertion("notes.txt", b"") + insertion("gone.txt", b"")
    (tmp_path / "a.maiml").write_text(in_result(cited, SECRET), encoding="utf-8")
    (tmp_path / "notes.txt").write_text(NAME, encoding="utf-8")
    said = warned(
        encrypt, tmp_path / "a.maiml", io.BytesIO(), terms="Secret", passphrase=PASSPHRASE
    )
    assert "the attachment notes.txt is not encrypted, and holds the value of aoba:Agent" in said


def test_another_document_of_the_bundle(bundle, warned, alumina):
    source = bundle(
        {"a.maiml": SECRET, "b.maiml": alumina.replace("<date>", "<!-- K-42 --><date>")}
    )
    said = warned(encrypt, source, io.BytesIO(), terms="Secret", passphrase=PASSPHRASE)
    assert "b.maiml: the value of aoba:Code was concealed, but the same text stays in" in said


@pytest.mark.parametrize(
    ("copy", "key", "place"),
    [
        (prop("aoba:X", "for 山田製作所", "string"), "Customer", "the value of aoba:X in result"),
        (prop("aoba:X", "Bob", "string"), "By", "the value of aoba:X"),
        (prop("aoba:X", "7.50", units="kV"), "Bias", "the value of aoba:X"),
        (prop("aoba:Bias", "7.5"), "Bias", "the value of aoba:Bias in result result"),
        (column("aoba:X", "5 42424.250"), "K", "the value of aoba:X"),
        ("<description>K-42</description>", "Code", "the description of result result"),
        ("<!-- was K-42 -->", "Code", "the comment of result result"),
        (prop("aoba:X", "1", axis="quench"), "Steps", "aoba:X in result result"),
        (insertion(quote("山田製作所.csv"), b""), "Customer", "the uri of insertion in result"),
    ],
)
def test_copies_in_the_document(warned, copy, key, place):
    said = warned(concealed, in_result(copy, SECRET), terms="Secret")
    assert f"the value of aoba:{key} was concealed, but the same text stays in {place}" in said
    assert "\n" not in said


def test_nothing_is_said_when_nothing_stays(warned):
    chance = in_result(prop("aoba:X", "7.5") + prop("aoba:Y", "Bobbin", "string"), SECRET)
    assert warned(concealed, chance, terms=["Secret", "AccVoltage"]) == ""


def test_the_defaults_of_a_template(warned):
    base = (
        '<conditionTemplate id="base"><uuid/>'
        f"{prop('aoba:Tilt', '3')}</conditionTemplate><resultTemplate"
    )
    link = '<placeRef id="beamPlace" ref="settings"/>'
    xml = STEEL.replace("<resultTemplate", base).replace(link, f'{link}<templateRef ref="base"/>')
    said = warned(concealed, xml, whole="beam")
    assert "takes values from conditionTemplate beamTemplate, which stays readable" in said
    assert "--whole base" in warned(concealed, xml, whole=["beam", "beamTemplate"])
    assert "readable" not in warned(concealed, xml, whole=["beam", "conditionTemplate"])


@pytest.mark.parametrize(
    ("xml", "message"),
    [
        (
            prop("aoba:p1", "Iron oxide", "string")
            + prop("aoba:S", "aoba:p1", "qualifiedNameList"),
            "takes values from aoba:p1 in condition beam",
        ),
        (
            prop("aoba:Mark", "v", "id", prop("aoba:Text", "V", "string"))
            + prop("aoba:S", "v v", "idRefList"),
            "takes values from aoba:Mark",
        ),
        (
            prop("aoba:S", "1", inside=column("aoba:A", "1", id="a"))
            + column("aoba:B", "", ref="a"),
            "aoba:B in condition beam refers to an id inside aoba:S",
        ),
        (
            prop("aoba:S", "1") + '<property key="aoba:S" value="2"/>',
            "the attribute value of aoba:S in condition beam stays readable",
        ),
    ],
)
def test_what_stays_around_a_container(warned, xml, message):
    assert message in warned(concealed, with_setting(xml), terms="S")


def test_names_in_a_concealed_namespace(warned):
    xml = in_result("<name>p:Moonshot</name>" + prop("aoba:Mode", "p:Turbo", "qualifiedName"))
    xml = with_setting(prop("p:Dose", "1"), xml).replace("xmlns:aoba", 'xmlns:p="urn:p" xmlns:aoba')
    said = warned(concealed, xml, namespaces="p")
    assert "the name of result result, the value of aoba:Mode in result result" in said
