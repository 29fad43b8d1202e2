"""Intact files of other tools are not called changed, and changed ones still are."""

import copy
import hashlib

import pytest
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, utils
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from lxml import etree
from signxml import XMLSigner

from maiml_rdf import Lake, verify
from tests.integrity.specimens import STEEL, STEEL_UUID, XENC, base64_of, in_result, insertion

DS = "http://www.w3.org/2000/09/xmldsig#"
EDITED = STEEL.replace("coupon 7", "coupon 8")
CITING = STEEL.replace(STEEL_UUID, f"11111111{STEEL_UUID[8:]}")


@pytest.fixture(params=["files", "lake"])
def status_of(request, tmp_path):
    """Of the checks of one kind, among these paths and texts."""

    def check(kind, *sources):
        paths = []
        for number, source in enumerate(sources):
            paths.append(tmp_path / f"{number}.maiml" if isinstance(source, str) else source)
            if isinstance(source, str):
                paths[-1].write_bytes(source.encode())
        if request.param == "files":
            checks = verify(paths)
        else:
            with Lake() as lake:
                lake.ingest(paths)
                checks = lake.verify()
        return " ".join(check.status for check in checks if check.kind == kind)

    return check


def test_a_cited_bundle(status_of, bundle):
    cited = bundle({"a.maiml": STEEL})
    more = f"<uuid>{STEEL_UUID}</uuid><format>application/maiml.zip</format>"
    citing = in_result(insertion("https://lab.example/1", cited.read_bytes(), more), CITING)
    edited = bundle({"a.maiml": EDITED}, "edited.maiml.zip")
    assert status_of("insertion", citing, cited) == "intact"
    assert status_of("insertion", citing, edited) == "changed"
    assert status_of("insertion", citing, STEEL) == "unchecked"
    assert status_of("insertion", citing, STEEL, edited) == "changed"


def test_a_moved_file_is_found_by_its_hash(status_of, bundle):
    citing = in_result(insertion("https://lab.example/1", STEEL.encode()), CITING)
    assert status_of("insertion", citing, STEEL) == "intact"
    assert status_of("insertion", citing, EDITED) == "unchecked"
    citing = in_result(insertion("raw.bin", b"counts"))
    moved = {"a.maiml": citing, "old/raw.bin": "counts"}
    assert status_of("insertion", bundle(moved)) == "intact"
    assert status_of("insertion", bundle(moved | {"raw.bin": "other"})) == "changed"


def test_a_hidden_insertion_is_found_by_its_uuid(status_of):
    hidden = (
        "<childUri>https://lab.example/1</childUri>"
        f"<childHash>{base64_of(hashlib.sha256(STEEL.encode()).digest())}</childHash>"
        f'<childUuid>{STEEL_UUID}</childUuid><EncryptedData xmlns="{XENC}"/>'
    )
    assert status_of("insertion", in_result(hidden, CITING), STEEL) == "intact"
    assert status_of("insertion", in_result(hidden, CITING), EDITED) == "changed"


@pytest.mark.parametrize("indent", ["  ", "\t"])
def test_a_revision_by_maimlviewer(status_of, signer, indent):
    """It cites the digest of a trial signature, on a new last line of ``document``."""
    root = etree.fromstring(STEEL.replace("<date>", "<!-- checked --><date>").encode())
    etree.indent(root, indent)
    parent, trial = etree.tostring(root, encoding="unicode"), copy.deepcopy(root)
    place = etree.SubElement(trial[0], f"{{{DS}}}Signature", Id="placeholder", nsmap={"ds": DS})
    place.tail, trial[0][-2].tail = trial[0][-2].tail, trial[0].text
    signed = XMLSigner(signature_algorithm="ecdsa-sha256").sign(trial, key=signer().key)
    stated = f"<uuid>{STEEL_UUID}</uuid><hash>{signed.findtext('.//{*}DigestValue')}</hash>"
    revision = CITING.replace("</date>", f"</date><parent>{stated}</parent>")
    assert status_of("parent", revision, parent) == "intact"
    assert status_of("parent", revision, parent.replace("coupon 7", "coupon 8")) == "changed"


def signed_as_text(xml, lab, *, digest_of=None):
    """As older versions of MaiML Studio do."""

    def info(text, declaration=""):
        return (
            f"<ds:SignedInfo{declaration}>\n"
            '<ds:CanonicalizationMethod Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"/>'
            '<ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256"/>'
            '<ds:Reference URI=""><ds:Transforms>'
            f'<ds:Transform Algorithm="{DS}enveloped-signature"/>'
            f'</ds:Transforms><ds:DigestMethod Algorithm="{XENC}sha256"/><ds:DigestValue>'
            f"{base64_of(hashlib.sha256(text.encode()).digest())}</ds:DigestValue></ds:Reference>"
            "</ds:SignedInfo>"
        )

    declaration = f' xmlns:ds="{DS}"'
    der = lab.key.sign(info(xml, declaration).encode(), ec.ECDSA(hashes.SHA256()))
    value = b"".join(number.to_bytes(32) for number in utils.decode_dss_signature(der))
    key = lab.key.public_key().public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)
    start = '<document id="document">\n'
    return (digest_of or xml).replace(
        start,
        f"{start}    <ds:Signature{declaration}>{info(digest_of or xml)}\n"
        f"<ds:SignatureValue>{base64_of(value)}</ds:SignatureValue><ds:KeyInfo><ds:KeyValue>"
        '<ECKeyValue xmlns="http://www.w3.org/2009/xmldsig11#">'
        f'<NamedCurve URI="urn:oid:1.2.840.10045.3.1.7"/><PublicKey>{base64_of(key)}</PublicKey>'
        "</ECKeyValue></ds:KeyValue></ds:KeyInfo></ds:Signature>\n",
    )


def test_a_signature_by_an_older_studio(signer):
    def status(text, **options):
        (check,) = verify(text.encode(), **options)
        return check.status

    lab = signer()
    signed = signed_as_text(STEEL, lab)
    assert status(signed) == status("\ufeff" + signed.replace("\n", "\r\n")) == "intact"
    assert status(signed, trust=lab.path) == "intact"
    assert status(signed, trust=signer().path) == "unchecked"
    for changed in (
        signed.replace("coupon 7", "coupon 8"),
        signed_as_text(STEEL, lab, digest_of=EDITED),
        signed.replace("</ds:Signature>", "</ds:Signature><name>added</name>"),
        signed.replace("<ds:Signature ", "<!--<ds:Signature>--><name>added</name><ds:Signature "),
    ):
        assert status(changed) == "changed"
    signature = signed[signed.index("<ds:Signature ") : signed.index("</ds:Signature>") + 15]
    assert status(STEEL.replace(">2000<", f">20 {signature}\n00<")) == "changed"


def test_a_lake_cannot_keep_that_signature_and_says_so(signer, warned, tmp_path):
    (tmp_path / "a.maiml").write_bytes(signed_as_text(STEEL, signer()).encode())
    with Lake() as lake:
        lake.ingest(tmp_path / "a.maiml")
        _, check = lake.verify()
        assert (check.status, check.reason.endswith("verify the file itself")) == (
            "unchecked",
            True,
        )
        assert "signature does not survive" in warned(lake.export, tmp_path / "out")
        said = warned(lake.export, tmp_path / "signed", sign=signer().key_path)
    assert said.endswith("its signature is replaced, because MaiML has room for only one")
    assert "\n" not in said
    assert [check.status for check in verify(tmp_path / "signed")] == ["intact"]
