"""What a signature says of the content, and of the signer."""

from typing import TYPE_CHECKING

from maiml_rdf.base.extras import require
from maiml_rdf.base.options import Locations, flat
from maiml_rdf.errors import MaimlError
from maiml_rdf.integrity.checks import Status, Verdict
from maiml_rdf.xml.citations import WHOLE_DOCUMENT
from maiml_rdf.xml.parsing import Element

if TYPE_CHECKING:
    from maiml_rdf.integrity.trust import Trust
    from maiml_rdf.integrity.xmldsig import XmlSignature

_EXTRA = "signatures"


def load_trust(certificates: Locations) -> "Trust | None":
    paths = flat(certificates)
    if not paths:
        return None
    require("cryptography", extra=_EXTRA, purpose="Checking a signer")
    from maiml_rdf.integrity.trust import Trust

    return Trust(paths)


def check_signature(element: Element, trust: "Trust | None") -> tuple[Verdict, Status]:
    """The verdict, and what the digests alone say of the whole document's content."""
    _load_xmlsec()
    from maiml_rdf.integrity.xmldsig import UnusableError, XmlSignature

    content: Status = "unchecked"
    try:
        signature = XmlSignature(element)
        if not (signature.content_matches() or signature.content_matches(counting_comments=True)):
            return Verdict("changed", "the content has changed since it was signed"), "changed"
        if set(signature.covered) & set(WHOLE_DOCUMENT):
            content = "intact"
        verdict = _judge_key(signature, trust)
    except UnusableError as error:
        return Verdict("unchecked", str(error)), content
    if verdict.status == "intact" and content != "intact":
        parts = ", ".join(signature.covered)
        verdict = Verdict("unchecked", f"it covers only {parts} (intact), and not the whole file")
    return verdict, content


def _load_xmlsec() -> None:
    try:
        require("xmlsec", extra=_EXTRA, purpose="Checking a signature")
    except MaimlError:
        raise
    except Exception as error:  # its own error class, which a failed import does not hand out
        remedy = "upgrade both, since they must share a version of libxml2"
        raise MaimlError(f"xmlsec cannot be loaded beside this lxml ({error}); {remedy}") from None


def _judge_key(signature: "XmlSignature", trust: "Trust | None") -> Verdict:
    for name, certificate in trust.signers() if trust else ():
        if signature.is_made_with(certificate):
            return Verdict("intact", f"the content is intact, and the signer is trusted: {name}")

    certificates = signature.certificates()
    signer = next(filter(signature.is_made_with, certificates), None)
    holds = True if signer else signature.is_made_with_own_key()
    if holds is None and not certificates:
        remedy = "no trusted certificate fits" if trust else "give the signer's with --trust"
        return Verdict("unchecked", f"the digest matches, but it carries no key; {remedy}")
    if not holds:
        return Verdict("changed", "the signature, or the digest that it states, has been altered")
    if trust is None:
        return Verdict("intact", "the content is intact; the signer is unchecked")
    try:
        if signer is None:
            raise ValueError("its key is in no trusted certificate")
        name = trust.vouch_for(signer, certificates)
    except ValueError as error:
        return Verdict("unchecked", f"the content matches, but the signer is not trusted: {error}")
    return Verdict("intact", f"the content is intact, and the signer is trusted: {name}")
