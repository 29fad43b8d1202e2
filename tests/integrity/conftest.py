import datetime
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
    def make(name="Lab", *, kind="ec", issuer=None, is_authority=False, days=1):
        if kind == "rsa":
            key = rsa.generate_private_key(65537, 2048)
        else:
            key = ec.generate_private_key(ec.SECP256R1())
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
        return Signer(key, certificate, path)

    return make
