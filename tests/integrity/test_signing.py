import hashlib
import io
import re
import zipfile

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from cryptography.hazmat.primitives.serialization import Encoding, PrivateFormat, pkcs12
from lxml import etree

from maiml_rdf import InputError, Lake, MaimlError, sign, verify
from tests.documents import EXAMPLES, REAL_MAIML
from tests.integrity.specimens import STEEL, STEEL_UUID, base64_of, in_result, insertion

C14N = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
CANNOT_BE_SIGNED = ("sem_no_namespace.maiml", "skeleton.maiml")


def signed(data, lab, **options):
    output = io.BytesIO()
    sign(data.encode() if isinstance(data, str) else data, output, key=lab.key_path, **options)
    return output.getvalue()


def statuses(*sources, **options):
    return [(check.kind, check.status) for check in verify(*sources, **options)]


@pytest.mark.parametrize("certified", [False, True])
@pytest.mark.parametrize(
    "key", [{"kind": "rsa"}, {}, {"curve": ec.SECP384R1}, {"curve": ec.SECP521R1}], ids=str
)
def test_a_signature_holds_everywhere(signer, xmlsec1, official_xsd, tmp_path, key, certified):
    lab, path = signer(**key), tmp_path / "signed.maiml"
    path.write_bytes(signed(STEEL, lab, cert=lab.path if certified else None))
    with Lake() as lake:
        lake.ingest(path)
        assert {check.status for check in lake.verify(trust=lab.path)} == {"intact"}
        (exported,) = lake.export(tmp_path / "out")
    edited = tmp_path / "edited.maiml"
    edited.write_bytes(path.read_bytes().replace(b"coupon 7", b"coupon 8"))
    trust = "--trusted-pem" if certified else "--pubkey-cert-pem"
    for file in (path, exported.path):
        official_xsd.assertValid(etree.parse(file))
        assert xmlsec1("--verify", trust, lab.path, file) is not None
        assert verify(file, trust=lab.path)[0].reason.endswith("trusted: CN=Lab")
        assert statuses(file) == [("signature", "intact")]
    assert xmlsec1("--verify", trust, lab.path, edited) is None
    assert statuses(edited) == [("signature", "changed")]


def test_the_profile_is_studios(signer):
    signature = etree.fromstring(signed(STEEL, signer(kind="rsa"))).find("{*}document")[0]
    assert signature.xpath(".//@Algorithm | .//@URI") == [
        C14N,
        "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256",
        "",
        "http://www.w3.org/2000/09/xmldsig#enveloped-signature",
        C14N,
        "http://www.w3.org/2001/04/xmlenc#sha256",
    ]
    assert signature.find("{*}KeyInfo/{*}KeyValue/{*}RSAKeyValue/{*}Modulus") is not None


def test_a_link_to_the_unsigned_file_still_holds(signer, alumina):
    lab = signer()
    source = b"\xef\xbb\xbf" + STEEL.replace("\n", "\r\n").encode()
    stated = f"<uuid>{STEEL_UUID}</uuid><hash>{hashlib.sha256(source).hexdigest()}</hash>"
    citing = alumina.replace("</date>", f"</date><chain>{stated}</chain>").encode()
    assert re.sub(b"<ds:Signature .*</ds:Signature>", b"", signed(source, lab)) == source
    assert ("chain", "intact") in statuses(citing, signed(source, lab))
    assert ("chain", "changed") in statuses(citing, signed(source.replace(b">5<", b">6<"), lab))


@pytest.mark.parametrize(
    "saved",
    [
        STEEL.replace("UTF-8", "UTF-16").encode("utf-16"),
        STEEL.replace("UTF-8", "Shift_JIS").replace("coupon", "試験片").encode("cp932"),
        STEEL.replace("UTF-8", "Shift_JIS").replace("coupon", "試験片").encode(),
        b"\n" + STEEL.encode(),
        STEEL.replace("<maiml", '<!DOCTYPE maiml [<!ENTITY c "coupon">]><maiml')
        .replace("coupon 7", "&c; 7")
        .encode(),
        STEEL.replace(
            '<document id="document"', '<!-- <document> --><document a=">" id="d"'
        ).encode(),
    ],
    ids=["utf-16", "cp932", "mislabelled", "blank line", "entity", "misleading text"],
)
def test_however_the_file_was_saved(signer, xmlsec1, tmp_path, saved):
    (path := tmp_path / "signed.maiml").write_bytes(signed(saved, signer(kind="rsa")))
    assert xmlsec1("--verify", path) is not None
    assert statuses(path) == [("signature", "intact")]


def test_an_earlier_signature_is_replaced_with_a_word(signer, warned, tmp_path):
    first, second = signer("First"), signer("Second")
    old, path = signed(STEEL, first), tmp_path / "again.maiml"
    assert "did not hold" not in warned(sign, old, path, key=second.key_path)
    assert statuses(path, trust=second.path) == [("signature", "intact")]
    assert re.search(b"DigestValue>[^<]+", old)[0] in path.read_bytes()
    said = warned(sign, old.replace(b"coupon 7", b"coupon 8"), path, key=second.key_path)
    assert "did not hold" in said
    assert "is replaced" in said


def test_a_bundle_stays_a_bundle(signer, bundle, warned, alumina, tmp_path):
    inserted = insertion("raw.bin", b"counts") + insertion("b.maiml", alumina.encode())
    members = {
        "run/a.maiml": in_result(inserted),
        "run/b.maiml": alumina,
        "run/raw.bin": "counts",
        "notes.txt": "uncited",
    }
    output = tmp_path / "out.maiml.zip"
    said = warned(sign, bundle(members), output, key=signer().key_path)
    assert "b.maiml: it is left as it is, because run/a.maiml states the hash" in said
    assert "no document cites: notes.txt" in said
    assert sorted(zipfile.ZipFile(output).namelist()) == sorted(members)
    assert [status for _, status in statuses(output)] == [*["intact"] * 3, "unchecked"]
    with pytest.raises(InputError, match=r"name a \.maiml\.zip"):
        sign(bundle(members), tmp_path / "out.maiml", key=signer().key_path)


@pytest.mark.parametrize("form", ["locked pem", "der", "pkcs12", "utf-16 pem"])
def test_keys_in_every_form(signer, cli, monkeypatch, tmp_path, form):
    authority = signer("Root", is_authority=True)
    lab, lock = signer(issuer=authority), serialization.BestAvailableEncryption(b"hunter22")
    plain = serialization.NoEncryption()
    (key := tmp_path / "key").write_bytes(
        {
            "locked pem": lab.key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, lock),
            "der": lab.key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, plain),
            "pkcs12": pkcs12.serialize_key_and_certificates(
                b"", lab.key, lab.certificate, [], lock
            ),
            "utf-16 pem": lab.key_path.read_text().encode("utf-16"),
        }[form]
    )
    command = ("sign", "-", "--key", key, "-o", tmp_path / "out.maiml")
    if form in ("locked pem", "pkcs12"):
        assert "MAIML_RDF_PASSPHRASE" in cli(*command, stdin=STEEL.encode()).err
        monkeypatch.setenv("MAIML_RDF_PASSPHRASE", "hunter23")
        outcome = cli(*command, stdin=STEEL.encode())
        assert (outcome.status, "does not unlock" in outcome.err) == (2, True)
        assert "hunter" not in outcome.err
        monkeypatch.setenv("MAIML_RDF_PASSPHRASE", "hunter22")
    assert cli(*command, stdin=STEEL.encode()).status == 0
    trusted = authority.path if form == "pkcs12" else lab.path
    assert statuses(tmp_path / "out.maiml", trust=trusted) == [("signature", "intact")]


def test_what_cannot_be_signed_writes_nothing(signer, tmp_path):
    lab, output = signer(), tmp_path / "out.maiml"

    def refusal(xml=STEEL, **options):
        with pytest.raises(MaimlError) as caught:
            sign(xml.encode(), output, **{"key": lab.key_path} | options)
        assert not output.exists()
        return str(caught.value)

    for key in (rsa.generate_private_key(65537, 1024), ed25519.Ed25519PrivateKey.generate()):
        pem = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, serialization.NoEncryption())
        (tmp_path / "weak.key").write_bytes(pem)
        assert "at least 2048 bits" in refusal(key=tmp_path / "weak.key")
    assert "no certificate of the signing key" in refusal(cert=signer().path)
    assert "holds no private key" in refusal(key=lab.path)
    assert "PRIVATE" not in refusal(key=lab.key_path.read_text())
    assert "no canonical XML" in refusal(STEEL.replace("https://aoba.example/terms#", "aoba"))
    assert "has no place" in refusal("<maiml/>")
    with pytest.raises(InputError, match="both the input and the output"):
        sign(STEEL.encode(), lab.key_path, key=lab.key_path)


def test_a_private_key_beside_the_certificate_stays_out(signer, tmp_path):
    lab = signer()
    (both := tmp_path / "both.pem").write_bytes(lab.key_path.read_bytes() + lab.path.read_bytes())
    enclosed = etree.fromstring(signed(STEEL, lab, cert=both)).findall(".//{*}X509Data/*")
    assert [each.text for each in enclosed] == [
        base64_of(lab.certificate.public_bytes(Encoding.DER))
    ]


@pytest.mark.parametrize("options", [(), ("--harmonize",), ("--merge",)])
def test_export_signs_what_it_writes(signer, cli, xmlsec1, official_xsd, tmp_path, options):
    lab, output = signer(kind="rsa"), tmp_path / "out.maiml"
    source = ("--from", EXAMPLES / "lake/aoba-steel.maiml", "--thesaurus", EXAMPLES / "thesaurus")
    keys = ("--sign", lab.key_path, "--cert", lab.path)
    assert ", signed" in cli("export", *source, *options, *keys, "-o", output).out
    official_xsd.assertValid(etree.parse(output))
    assert xmlsec1("--verify", "--trusted-pem", lab.path, output) is not None
    assert {status for _, status in statuses(output, source[1], trust=lab.path)[:-1]} == {"intact"}
    assert cli("export", *source, "--cert", lab.path, "-o", tmp_path / "none").status == 2


@pytest.mark.parametrize("name", [name for name in REAL_MAIML if name not in CANNOT_BE_SIGNED])
def test_real_files(signer, real_data, tmp_path, name):
    lab, output = signer(), tmp_path / name
    sign(real_data / "maiml" / name, output, key=lab.key_path)
    assert statuses(output, trust=lab.path)[0] == ("signature", "intact")


def test_maiml_inside_a_signature_does_not_pass_for_signed(signer):
    added = b"<ds:Object><property><value>6</value></property></ds:Object></ds:Signature>"
    data = signed(STEEL, signer()).replace(b"</ds:Signature>", added)
    assert statuses(data) == [("signature", "unchecked")]


def test_a_damaged_attachment_is_a_clear_error(signer, bundle, tmp_path):
    data = (
        bundle({"a.maiml": STEEL, "raw.bin": "counts"}).read_bytes().replace(b"counts", b"mounts")
    )
    with pytest.raises(InputError, match="cannot be unpacked"):
        sign(data, tmp_path / "out.maiml.zip", key=signer().key_path)
    assert not (tmp_path / "out.maiml.zip").exists()
