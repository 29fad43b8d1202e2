import base64
import json
import re
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from signxml import CanonicalizationMethod

from maiml_rdf import InputError, Lake, MaimlError, to_maiml, to_rdf, verify

DSA_512 = Path(__file__).parent / "data" / "dsa512.maiml"


def only(*sources, **options):
    (check,) = verify(*sources, **options)
    assert check.kind == "signature"
    return check


def test_a_512_bit_dsa_signature_from_java_is_intact():
    check = only(DSA_512)
    assert (check.status, check.reason) == (
        "intact",
        "the content is intact; the signer is unchecked",
    )


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (b"<value>5<", b"<value>6<", "content has changed"),
        (b"report.xsl", b"other.xsl", "content has changed"),
        (b"<Y>", b"<Y>AAAB", "altered"),
        (b"<SignedInfo>", b"<SignedInfo> ", "altered"),
    ],
)
def test_an_edit_is_seen(old, new, reason):
    check = only(DSA_512.read_bytes().replace(old, new))
    assert check.status == "changed"
    assert reason in check.reason


def test_saving_another_way_is_no_change():
    text = DSA_512.read_text(encoding="utf-8").replace("\n", "\r\n")
    assert only(text.replace("UTF-8", "UTF-16").encode("utf-16")).status == "intact"


@pytest.mark.parametrize("kind", ["rsa", "ec"])
@pytest.mark.parametrize("certified", [False, True])
@pytest.mark.parametrize("form", CanonicalizationMethod)
def test_a_signature_survives_the_trip_through_rdf(signer, steel, kind, certified, form):
    commented = steel.replace("<date>", "<!-- checked --><date>")
    signed = signer(kind=kind).sign(commented, certified=certified, c14n_algorithm=form)
    assert only(signed).status == "intact"
    assert only(to_maiml(to_rdf(signed))).status == "intact"
    assert only(signed.replace(b"coupon 7", b"coupon 8")).status == "changed"
    assert only(signed.replace(b"<ds:SignedInfo>", b"<ds:SignedInfo> ")).status == "changed"


def test_a_signature_survives_a_lake(tmp_path):
    with Lake(tmp_path / "lake") as lake:
        lake.ingest(DSA_512)
        assert [(c.kind, c.status) for c in lake.verify()] == [
            ("graph", "intact"),
            ("signature", "intact"),
        ]
        (exported,) = lake.export(tmp_path / "out")
    assert only(exported.path).status == "intact"


@pytest.mark.parametrize("certified", [False, True])
def test_only_the_signers_certificate_gives_trust(signer, steel, certified):
    lab, namesake, other_kind = signer(), signer(), signer(kind="rsa")
    signed = lab.sign(steel, certified=certified)
    trusted = only(signed, trust=[other_kind.path, lab.path])
    assert trusted.status == "intact"
    assert trusted.reason.endswith("trusted: CN=Lab")
    untrusted = only(signed, trust=namesake.path)
    assert untrusted.status == "unchecked"
    assert "not trusted" in untrusted.reason


def test_an_authority_vouches_for_those_it_certified(signer, steel):
    authority, plain = signer("Root", is_authority=True), signer("Plain")

    def check(lab, trusted):
        return only(lab.sign(steel, certified=True), trust=trusted.path)

    assert check(signer(issuer=authority), authority).reason.endswith("certified by CN=Root")
    assert check(signer(issuer=authority, days=-1), authority).status == "unchecked"
    assert check(signer(issuer=plain), plain).status == "unchecked"


def test_without_a_key_only_the_digest_can_be_checked(signer, steel):
    lab = signer()
    keyless = re.sub(rb"(?s)<ds:KeyInfo>.*</ds:KeyInfo>", b"", lab.sign(steel))
    assert "carries no key" in only(keyless).reason
    assert only(keyless, trust=lab.path).status == "intact"
    assert only(keyless.replace(b"coupon 7", b"coupon 8")).status == "changed"


def test_a_key_in_der(signer, steel):
    def carrying(lab):
        der = lab.key.public_key().public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)
        key = (
            b'<DEREncodedKeyValue xmlns="http://www.w3.org/2009/xmldsig11#">%s</DEREncodedKeyValue>'
        )
        return re.sub(rb"(?s)<ds:KeyValue>.*</ds:KeyValue>", key % base64.b64encode(der), signed)

    lab = signer()
    signed = lab.sign(steel)
    assert only(carrying(lab)).status == "intact"
    assert only(carrying(signer())).status == "changed"


def test_a_signature_of_one_part_does_not_vouch_for_the_file(signer, steel):
    signed = signer().sign(steel, uri="#protocol")
    assert only(signed).status == "unchecked"
    assert "covers only #protocol" in only(signed).reason
    assert only(signed.replace(b"<value>15<", b"<value>16<")).status == "changed"


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (b"xmldsig11#dsa-sha256", b"xmldsig11#dsa-new", "not supported"),
        (b"xmlenc#sha256", b"xmlenc#new", "not supported"),
        (b"2000/09/xmldsig#enveloped-signature", b"TR/1999/REC-xslt-19991116", "is not run"),
        (b'xmlns:aoba="https://aoba.example/terms#"', b'xmlns:aoba="aoba"', "relative namespace"),
        (b'URI=""', b'URI="#nothing"', "malformed"),
    ],
)
def test_what_cannot_be_checked_says_why(old, new, reason):
    check = only(DSA_512.read_bytes().replace(old, new))
    assert check.status == "unchecked"
    assert reason in check.reason


def test_nothing_that_a_signature_names_is_fetched():
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/x"
        signed = DSA_512.read_text(encoding="utf-8")
        outside = only(signed.replace('URI=""', f'URI="{url}"').encode())
        retrieval = f'<KeyInfo><RetrievalMethod URI="{url}"/>'
        with_retrieval = only(signed.replace("<KeyInfo>", retrieval).encode())
        server.shutdown()
    assert "not followed" in outside.reason
    assert with_retrieval.status == "intact"
    assert requests == []


def test_known_answers(real_data):
    xrf, gcms = (verify(real_data / "maiml" / f"{name}.maiml.zip") for name in ("XRF", "GC-MS"))
    assert [check.status for check in xrf] == ["changed", "intact", "intact", "intact"]
    assert [check.status for check in gcms] == ["changed", "unchecked"]
    assert xrf[0].reason == gcms[0].reason == "the content has changed since it was signed"


def test_exit_status(cli, tmp_path, steel):
    files = {"plain": steel.encode(), "cut": steel.encode()[:900]}
    files["edited"] = DSA_512.read_bytes().replace(b"coupon 7", b"coupon 8")
    for name, data in files.items():
        (tmp_path / f"{name}.maiml").write_bytes(data)
    assert cli("verify", DSA_512, "--strict").status == 0
    assert cli("verify", tmp_path / "plain.maiml").status == 0
    assert cli("verify", tmp_path / "plain.maiml", "--strict").status == 1
    assert cli("verify", tmp_path / "cut.maiml").status == 2
    assert cli("verify").status == 2
    outcome = cli("verify", tmp_path, "--format", "json")
    assert outcome.status == 1
    assert [(c["kind"], c["status"]) for c in json.loads(outcome.out)] == [
        ("file", "unchecked"),
        ("signature", "changed"),
        ("signature", "unchecked"),
    ]
    assert cli("verify", "-", stdin=files["edited"]).status == 1


def test_a_bad_certificate_is_refused():
    with pytest.raises(InputError, match=r"no X\.509 certificate"):
        verify(DSA_512, trust=DSA_512)


def test_without_the_extra_no_signature_passes_in_silence(monkeypatch):
    monkeypatch.setitem(sys.modules, "xmlsec", None)
    with pytest.raises(MaimlError, match=r"\[signatures\]"):
        verify(DSA_512)
