import base64
import hashlib
import re
import unicodedata
import zipfile

import pytest

from maiml_rdf import Lake, verify
from maiml_rdf.store.archive import Archive

RAW = b"raw counts\n"
HEX = hashlib.sha256(RAW).hexdigest()
STEEL_UUID = "ed412e1c-7d2f-467c-9a76-10ccc490c9b2"


def base64_of(data, method="sha256"):
    return base64.b64encode(hashlib.new(method, data).digest()).decode()


def inserting(xml, uri, stated=f"<hash>{HEX}</hash>"):
    insertion = f"<insertion><uri>{uri}</uri>{stated}</insertion>"
    return xml.replace("<creator ", f"{insertion}<creator ").encode()


def linking(xml, kind, digest, inside=""):
    link = f"<{kind}><uuid>{STEEL_UUID.upper()}</uuid><hash>{digest}</hash>{inside}</{kind}>"
    return xml.replace("</date>", f"</date>{link}").encode()


def of_kind(kind, checks):
    (check,) = (check for check in checks if check.kind == kind)
    return check


@pytest.fixture(params=["folder", "bundle", "lake"])
def check_with(request, tmp_path):
    """The insertion check of a document in the subfolder `run`, among other files."""

    def check(document, others):
        members = {"run/a.maiml": document, **others}
        if request.param == "folder":
            for name, data in members.items():
                (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / name).write_bytes(data)
            return of_kind("insertion", verify(tmp_path / "run"))
        with zipfile.ZipFile(tmp_path / "a.maiml.zip", "w") as archive:
            for name, data in members.items():
                archive.writestr(name, data)
        if request.param == "bundle":
            return of_kind("insertion", verify(tmp_path / "a.maiml.zip"))
        with Lake() as lake:
            lake.ingest(tmp_path / "a.maiml.zip")
            (tmp_path / "a.maiml.zip").unlink()
            return of_kind("insertion", lake.verify())

    return check


@pytest.mark.parametrize(
    "stated",
    [
        f"<hash>{HEX}</hash>",
        f'<hash method="SHA-256">\n {HEX.upper()} </hash>',
        f'<hash method="SHA256">{base64_of(RAW)}</hash>',
        f"<hash>{base64_of(RAW, 'sha384')}</hash>",
        f'<hash method="http://www.w3.org/2001/04/xmlenc#sha512">{base64_of(RAW, "sha512")}</hash>',
        f'<hash method="sha3_256">{base64_of(RAW, "sha3_256")}</hash>',
    ],
)
@pytest.mark.parametrize(("content", "status"), [(RAW, "intact"), (RAW + b" ", "changed")])
def test_hashes_in_every_spelling(tmp_path, steel, stated, content, status):
    (tmp_path / "a.maiml").write_bytes(inserting(steel, "raw.bin", stated))
    (tmp_path / "raw.bin").write_bytes(content)
    assert of_kind("insertion", verify(tmp_path)).status == status


@pytest.mark.parametrize(
    ("uri", "name"),
    [
        ("./raw%20data.bin", "raw data.bin"),
        ("file:raw.bin", "raw.bin"),
        ("sub\\RAW.BIN", "sub/raw.bin"),
        ("run #1 100%25.bin", "run #1 100%25.bin"),
        ("データ.bin", unicodedata.normalize("NFD", "データ.bin")),
    ],
)
def test_uris_as_converters_write_them(check_with, steel, uri, name):
    assert check_with(inserting(steel, uri), {f"run/{name}": RAW}).status == "intact"


def test_a_changed_attachment(check_with, steel):
    assert check_with(inserting(steel, "raw.bin"), {"run/raw.bin": b"x"}).status == "changed"


@pytest.mark.parametrize(
    ("uri", "stated", "reason"),
    [
        ("https://example.invalid/raw.bin", f"<hash>{HEX}</hash>", "nothing is fetched"),
        ("raw.bin", "<hash/>", "states no hash"),
        ("raw.bin", f'<hash method="CRC32">{HEX}</hash>', "is not known"),
        ("raw.bin", f'<hash method="SHA-512">{HEX}</hash>', "not a SHA-512 digest"),
    ],
)
def test_what_cannot_be_checked_says_why(check_with, steel, uri, stated, reason):
    check = check_with(inserting(steel, uri, stated), {"run/raw.bin": RAW})
    assert check.status == "unchecked"
    assert reason in check.reason


@pytest.mark.parametrize(
    "uri", ["../raw.bin", "%2e%2e/raw.bin", "..\\raw.bin", "link.bin", "{}", "file://{}"]
)
def test_nothing_outside_the_folder_is_read(tmp_path, steel, uri):
    outside = tmp_path / "raw.bin"
    outside.write_bytes(RAW)
    (tmp_path / "run").mkdir()
    (tmp_path / "run" / "link.bin").symlink_to(outside)
    (tmp_path / "run" / "a.maiml").write_bytes(inserting(steel, uri.format(outside)))
    assert of_kind("insertion", verify(tmp_path / "run" / "a.maiml")).status == "unchecked"


def test_an_encrypted_part_shows_its_attachments(check_with, steel):
    encrypted = (
        f"<childUri>raw.bin</childUri><childHash>{base64_of(RAW)}</childHash>"
        '<EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#"/>'
    )
    document = steel.replace("<name>aoba:MaterialsLab</name>", encrypted).encode()
    assert check_with(document, {"run/raw.bin": RAW}).status == "intact"


def test_an_inserted_maiml_file_is_found_by_its_uuid(steel, alumina):
    stated = f"<hash>{base64_of(steel.encode())}</hash><uuid>{STEEL_UUID}</uuid>"
    citing = inserting(alumina, "https://example.invalid/steel", stated)
    assert of_kind("insertion", verify(citing, steel.encode())).status == "intact"


@pytest.mark.parametrize("kind", ["chain", "parent"])
def test_a_link_to_an_unsigned_file(steel, alumina, kind):
    source, edited = steel.encode(), steel.replace("coupon 7", "coupon 8").encode()
    citing = linking(alumina, kind, base64_of(source))
    assert of_kind(kind, verify(citing)).status == "unchecked"
    assert of_kind(kind, verify(citing, source)).status == "intact"
    assert of_kind(kind, verify(edited, citing)).status == "changed"
    assert of_kind(kind, verify(edited, citing, source)).status == "intact"


def test_a_link_to_a_signed_file_holds_only_while_its_content_does(signer, steel, alumina):
    signed = signer().sign(steel)
    citing = linking(alumina, "chain", re.search(b"DigestValue>([^<]+)", signed)[1].decode())
    edited = signed.replace(b"coupon 7", b"coupon 8")
    beyond_checking = edited.replace(b"xmldsig#enveloped-signature", b"xmldsig#other")
    signed_again = signer().sign(steel.replace("coupon 7", "coupon 8"))
    assert of_kind("chain", verify(citing, signed)).status == "intact"
    assert of_kind("chain", verify(citing, edited)).status == "unchecked"
    assert of_kind("chain", verify(citing, beyond_checking)).status == "unchecked"
    assert of_kind("chain", verify(citing, signed_again)).status == "changed"


def test_links_in_a_lake(cli, tmp_path, steel, alumina):
    inner = f"<chain><uuid>{STEEL_UUID}</uuid><hash>{HEX}</hash></chain>"
    (tmp_path / "a.maiml").write_bytes(steel.encode())
    (tmp_path / "b.maiml").write_bytes(linking(alumina, "chain", base64_of(steel.encode()), inner))
    with Lake(tmp_path / "lake") as lake:
        lake.ingest(tmp_path)
        assert [c.status for c in lake.verify() if c.kind == "chain"] == ["intact", "changed"]
    assert cli("verify", "--lake", tmp_path / "lake").status == 1


def test_a_graph_that_was_edited_in_the_archive(tmp_path, steel):
    (tmp_path / "a.maiml").write_bytes(steel.encode())
    with Lake(tmp_path / "lake") as lake:
        lake.ingest(tmp_path / "a.maiml")
        graph = lake.files()[0].graph
    archive = Archive(tmp_path / "lake" / "archive")
    entry = archive.read(graph)
    edited = entry._replace(nquads=entry.nquads.replace(b"coupon 7", b"coupon 8"))
    archive.write(graph, edited.pack())
    with Lake(tmp_path / "lake") as lake:
        assert [(c.kind, c.status) for c in lake.verify()] == [("graph", "changed")]


def test_a_files_text_cannot_pass_for_a_result(cli, steel):
    outcome = cli("verify", "-", stdin=inserting(steel, "a\n  intact: signature"))
    assert "\n  intact" not in outcome.out
    assert "a\\n  intact" in outcome.out
