import datetime
import shutil
import subprocess
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from lxml import etree
from signxml import XMLSigner

EXAMPLES = Path(__file__).parents[2] / "examples" / "lake"


@pytest.fixture
def steel():
    return (EXAMPLES / "aoba-steel.maiml").read_text(encoding="utf-8")


@pytest.fixture
def alumina():
    return (EXAMPLES / "aoba-alumina.maiml").read_text(encoding="utf-8")


@dataclass
class Signer:
    key: object
    certificate: x509.Certificate
    path: Path
    key_path: Path

    def sign(self, xml, *, certified=False, uri=None, **settings):
        """With signxml, which shares no code with the verifier."""
        root = etree.fromstring(xml.encode())
        namespace = "http://www.w3.org/2000/09/xmldsig#"
        place = etree.Element(
            f"{{{namespace}}}Signature", Id="placeholder", nsmap={"ds": namespace}
        )
        root[0].insert(0, place)
        method = "rsa-sha256" if isinstance(self.key, rsa.RSAPrivateKey) else "ecdsa-sha256"
        signed = XMLSigner(signature_algorithm=method, **settings).sign(
            root, key=self.key, cert=[self.certificate] if certified else None, reference_uri=uri
        )
        return etree.tostring(signed)


@pytest.fixture
def signer(tmp_path):
    def make(name="Lab", *, kind="ec", issuer=None, is_authority=False, days=1, curve=ec.SECP256R1):
        if kind == "rsa":
            key = rsa.generate_private_key(65537, 2048)
        else:
            key = ec.generate_private_key(curve())
        subject = x509.Name.from_rfc4514_string(f"CN={name}")
        now = datetime.datetime.now(datetime.UTC)
        certificate = (
            x509.CertificateBuilder()
            .subject_name(subject)
            .issuer_name(issuer.certificate.subject if issuer else subject)
            .public_key(key.public_key())
            .serial_number(x509.random_serial_number())
            .not_valid_before(now - datetime.timedelta(9))
            .not_valid_after(now + datetime.timedelta(days))
            .add_extension(x509.BasicConstraints(is_authority, None), critical=True)
            .sign(issuer.key if issuer else key, hashes.SHA256())
        )
        path = tmp_path / f"{certificate.serial_number}.pem"
        path.write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
        form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
        path.with_suffix(".key").write_bytes(key.private_bytes(*form, serialization.NoEncryption()))
        return Signer(key, certificate, path, path.with_suffix(".key"))

    return make


@pytest.fixture(autouse=True)
def no_passphrase(monkeypatch):
    monkeypatch.delenv("MAIML_RDF_PASSPHRASE", raising=False)


@pytest.fixture(scope="session")
def xmlsec1():
    """Runs the command, and gives its output, or None if it fails."""
    if not shutil.which("xmlsec1"):
        pytest.skip("the xmlsec1 command is not installed")
    usage = subprocess.run(["xmlsec1", "--help-all"], capture_output=True, text=True).stdout
    # From version 1.3 it takes a key that the file does not name only when told to.
    lax = ["--lax-key-search"] if "--lax-key-search" in usage else []

    def run(command, *arguments):
        outcome = subprocess.run(["xmlsec1", command, *lax, *arguments], capture_output=True)
        return None if outcome.returncode else outcome.stdout

    return run


@pytest.fixture
def bundle(tmp_path):
    def make(members, name="in.maiml.zip"):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            for member, content in members.items():
                archive.writestr(member, content)
        return tmp_path / name

    return make


@pytest.fixture
def warned():
    """Calls a function, and gives its warnings as one text."""

    def call(function, *arguments, **options):
        with warnings.catch_warnings(record=True, action="always") as caught:
            function(*arguments, **options)
        return "\n".join(str(each.message) for each in caught)

    return call
