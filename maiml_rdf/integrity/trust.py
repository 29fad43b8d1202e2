"""The certificates that the user trusts, and the signers that they vouch for."""

import os
from collections.abc import Iterable, Sequence

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509 import verification

from maiml_rdf.integrity.keys import read_certificates


class Trust:
    def __init__(self, paths: Iterable[str | os.PathLike[str]]) -> None:
        self._certificates = [found for path in paths for found in read_certificates(path)]

    def signers(self) -> list[tuple[str, bytes]]:
        """Each certificate's subject, and the certificate in DER."""
        return [(_subject(each), each.public_bytes(Encoding.DER)) for each in self._certificates]

    def vouch_for(self, signer: bytes, others: Sequence[bytes]) -> str:
        """Who ``signer`` is and who says so. Raises ValueError if nobody trusted does today."""
        anything = verification.ExtensionPolicy.permit_all()
        authority = anything.require_present(
            x509.BasicConstraints, verification.Criticality.AGNOSTIC, None
        )
        policy = verification.PolicyBuilder().store(verification.Store(self._certificates))
        verifier = policy.extension_policies(ca_policy=authority, ee_policy=anything)
        leaf, *intermediates = map(x509.load_der_x509_certificate, (signer, *others))
        try:
            chain = verifier.build_client_verifier().verify(leaf, intermediates).chain
        except (verification.VerificationError, UnsupportedAlgorithm):
            cause = "no chain that is valid today leads to a trusted certificate"
            raise ValueError(f"from {_subject(leaf)} {cause}") from None
        return f"{_subject(leaf)}, certified by {_subject(chain[-1])}"


def _subject(certificate: x509.Certificate) -> str:
    return certificate.subject.rfc4514_string()
