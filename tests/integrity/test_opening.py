import base64
import io
import os

import pytest
from lxml import etree

from maiml_rdf import Decrypted, InputError, MaimlWarning, decrypt
from tests.documents import prop
from tests.integrity.specimens import (
    PASSPHRASE,
    STEEL,
    XENC,
    concealed,
    content_of,
    damaged,
    opened,
    studio_part,
    with_setting,
)

DS = "http://www.w3.org/2000/09/xmldsig#"
KEY = bytes(range(100, 132))


def from_studio(*plaintexts):
    parts = (prop("aoba:Note", None, "string", studio_part(text)) for text in plaintexts)
    return with_setting("".join(parts)).encode()


@pytest.fixture
def refusal(tmp_path):
    def refuse(data, **options):
        with pytest.raises(InputError) as caught:
            decrypt(data, tmp_path / "out.maiml", **(options or {"passphrase": PASSPHRASE}))
        assert not (tmp_path / "out.maiml").exists()
        return str(caught.value)

    return refuse


@pytest.fixture
def from_xmlsec1(xmlsec1, tmp_path):
    """The example, with the first ``value`` or ``property`` as the xmlsec1 command encrypts it."""

    def encrypt(cipher, *arguments, key_info="", kind="Element", node="value"):
        (tmp_path / "plain.xml").write_text(STEEL, encoding="utf-8")
        (tmp_path / "template.xml").write_text(
            f'<EncryptedData xmlns="{XENC}" Type="{XENC}{kind}">'
            f'<EncryptionMethod Algorithm="{cipher}"/>{key_info}'
            "<CipherData><CipherValue/></CipherData></EncryptedData>"
        )
        data = ("--xml-data", tmp_path / "plain.xml")
        place = ("--node-name", f"http://www.maiml.org/schemas:{node}")
        encrypted = xmlsec1("--encrypt", *arguments, *data, *place, tmp_path / "template.xml")
        assert b"<value>15<" not in encrypted
        return encrypted

    return encrypt


@pytest.fixture
def key_file(tmp_path):
    def write(content=KEY, name="shared.key"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return write


def test_a_file_from_studio(official_xsd):
    root = etree.fromstring(opened(from_studio("<value>山田</value>", "", "<value>2</value>")))
    official_xsd.assertValid(root)
    notes = root.iterfind(".//{*}property[@key='aoba:Note']")
    assert [each.findtext("{http://www.maiml.org/schemas}value") for each in notes] == [
        "山田",
        None,
        "2",
    ]


@pytest.mark.parametrize(
    "saved",
    [KEY, KEY.hex().upper().encode() + b"\r\n", base64.b64encode(KEY).decode().encode("utf-16")],
)
def test_the_shared_key_of_the_guideline(from_xmlsec1, key_file, saved):
    data = from_xmlsec1(f"{XENC}aes256-cbc", "--aeskey", key_file())
    with pytest.warns(MaimlWarning, match="AES-CBC, which does not show every change"):
        assert content_of(opened(data, key=key_file(saved, "saved.key"))) == content_of(STEEL)


def test_a_wrong_shared_key_or_a_changed_block(from_xmlsec1, key_file, refusal):
    data = from_xmlsec1(f"{XENC}aes256-cbc", "--aeskey", key_file(), node="property")
    assert "another key, or its ciphertext" in refusal(damaged(data, 0, 40), key=key_file())
    assert "another key" in refusal(data, key=key_file(bytes(32)))
    assert "another key" in refusal(data, key=key_file(bytes(16)))
    assert "16, 24 or 32 bytes" in refusal(data, key=key_file(b"short"))
    assert "give that with --key" in refusal(data)
    assert KEY.hex() not in refusal(data, key=KEY.hex())


@pytest.mark.parametrize(
    "cipher", [f"{XENC}aes128-cbc", "http://www.w3.org/2009/xmlenc11#aes128-gcm"]
)
@pytest.mark.parametrize("wrapping", ["rsa-oaep-mgf1p", "rsa-1_5", "kw-aes256"])
def test_wrapped_keys_of_other_tools(from_xmlsec1, signer, key_file, refusal, cipher, wrapping):
    if wrapping == "kw-aes256":
        key, other = key_file(), key_file(bytes(32), "other.key")
        given = ("--aeskey:partner", key)
    else:
        partner = signer(kind="rsa")
        key, other = partner.key_path, signer(kind="rsa").key_path
        given = ("--pubkey-cert-pem:partner", partner.path)
    key_info = (
        f'<KeyInfo xmlns="{DS}"><EncryptedKey xmlns="{XENC}">'
        f'<EncryptionMethod Algorithm="{XENC}{wrapping}"/>'
        f'<KeyInfo xmlns="{DS}"><KeyName>partner</KeyName></KeyInfo>'
        "<CipherData><CipherValue/></CipherData></EncryptedKey></KeyInfo>"
    )
    data = from_xmlsec1(
        cipher,
        *given,
        "--session-key",
        "aes-128",
        key_info=key_info,
        kind="Content",
        node="property",
    )
    assert content_of(opened(data, key=key)) == content_of(STEEL)
    assert "it is for another key" in refusal(data, key=other)


def test_a_wrong_passphrase(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("MAIML_RDF_PASSPHRASE", "wrong horse")
    for data in (concealed(STEEL, terms="Mag"), from_studio("<value>1</value>")):
        for output in (tmp_path / "out.maiml", "-"):
            outcome = cli("decrypt", "-", "-o", output, stdin=data)
            assert (outcome.status, outcome.out, os.listdir(tmp_path)) == (2, "", [])  # noqa: PTH208
            assert "passphrase is not the one" in outcome.err
            assert "horse" not in outcome.err


@pytest.mark.parametrize("position", [0, 20, 30, -1], ids=["salt", "iv", "ciphertext", "tag"])
def test_one_changed_part_among_good_ones(refusal, position):
    twice = concealed(concealed(STEEL, terms="Mag"), terms="GrainSize")
    studio = from_studio("<value>1</value>", "<value>2</value>")
    for data in (concealed(STEEL, terms="AccVoltage"), twice, studio):
        assert "ciphertext was changed" in refusal(damaged(data, 1, position))


@pytest.mark.parametrize("number", [2, 3], ids=["wrapped key", "ciphertext"])
def test_a_changed_part_for_a_recipient(signer, refusal, number):
    partner = signer(kind="rsa")
    data = concealed(STEEL, terms="AccVoltage", recipients=partner.path)
    said = refusal(damaged(data, number), key=partner.key_path)
    assert "aoba:AccVoltage in condition beam: its ciphertext was changed" in said


def test_parts_for_other_keys_stay_and_are_counted(signer, cli, tmp_path):
    first, second = signer(kind="rsa"), signer(kind="rsa")
    data = concealed(STEEL, terms="Mag", recipients=first.path)
    data = concealed(data, terms="GrainSize", passphrase="another one")
    data = concealed(data, terms="SpecimenName")
    data = concealed(data, whole="condition", recipients=second.path)
    outcome = cli("decrypt", "-", "--key", second.key_path, "-o", tmp_path / "a.maiml", stdin=data)
    assert (outcome.status, outcome.out.split(": ")[1]) == (0, "1 part opened, 3 still concealed\n")
    assert "(it is for another key): aoba:Mag in condition beam" in outcome.err
    data = (tmp_path / "a.maiml").read_bytes()
    for options, expected in [
        ({"passphrase": PASSPHRASE}, Decrypted(opened=1, concealed=2)),
        ({"passphrase": "another one", "key": first.key_path}, Decrypted(opened=2, concealed=0)),
    ]:
        output = io.BytesIO()
        assert decrypt(data, output, **options) == expected
        data = output.getvalue()
    assert content_of(data) == content_of(STEEL)


def test_parts_inside_parts_open_at_once():
    data = concealed(concealed(STEEL, terms="Mag"), whole="condition")
    assert content_of(opened(data)) == content_of(STEEL)


@pytest.mark.parametrize(
    "plaintext",
    [
        "<value>Yamada</Yamada>",
        "</property><property key='Yamada'>",
        "</part><part>",
        "<value>&Yamada;</value>",
        "<!DOCTYPE v [<!ENTITY Yamada 'x'>]><value>&Yamada;</value>",
        "<Yamada:value/>",
    ],
)
def test_plaintext_that_is_not_xml_is_refused_unquoted(refusal, plaintext):
    said = refusal(from_studio(plaintext))
    assert "not well-formed" in said
    assert "Yamada" not in said


def test_plaintext_is_held_to_the_limits(refusal, monkeypatch):
    deep = from_studio("<property>" * 197 + "</property>" * 197)
    assert "MAIML_RDF_MAX_DEPTH" in refusal(deep)
    monkeypatch.setenv("MAIML_RDF_MAX_DEPTH", "300")
    assert opened(deep)


def test_what_is_not_read_says_why(refusal, key_file):
    def part(inside, kind="Content"):
        xml = f'<EncryptedData xmlns="{XENC}" Type="{XENC}{kind}">{inside}</EncryptedData>'
        return with_setting(prop("aoba:Note", None, "string", xml)).encode()

    method = f'<EncryptionMethod Algorithm="{XENC}aes256-cbc"/>'
    elsewhere = f'{method}<CipherData><CipherReference URI="{key_file().as_uri()}"/></CipherData>'
    value = "<CipherData><CipherValue>AAAA</CipherValue></CipherData>"
    assert "nothing is fetched" in refusal(part(elsewhere), key=key_file())
    assert "not supported" in refusal(part(value), key=key_file())
    assert "does not hold XML" in refusal(part(method + value, "Image"), key=key_file())
    assert "nothing in it is concealed" in refusal(STEEL.encode())
    rounds = b"<PBKDF2-params><IterationCount>999999999</IterationCount></PBKDF2-params>"
    endless = from_studio("").replace(b'pbkdf2"/>', b'pbkdf2">%s</EncryptionMethod>' % rounds)
    assert "rounds of PBKDF2" in refusal(endless)


def test_opening_does_not_hide_a_broken_signature(signer, warned):
    signed = signer().sign(concealed(STEEL, terms="Mag").decode())
    assert warned(opened, signed) == ""
    assert "signature did not hold" in warned(opened, signed.replace(b"coupon 7", b"coupon 8"))
