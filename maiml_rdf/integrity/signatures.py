"""What a signature says of the content, and of the signer."""

from typing import TYPE_CHECKING

from maiml_rdf.base.extras import require
from maiml_rdf.base.options import Locations, flat
from maiml_rdf.errors import MaimlError, warn
from maiml_rdf.integrity.verdicts import Status, Verdict
from maiml_rdf.xml.citations import DS, WHOLE_DOCUMENT, child_text, signatures
from maiml_rdf.xml.parsing import Element
from maiml_rdf.xml.schema import MAIML_NAMESPACE

if TYPE_CHECKING:
    from maiml_rdf.integrity.trust import Trust
    from maiml_rdf.integrity.xmldsig import XmlSignature

_EXTRA = "signatures"
_EC_PUBLIC_KEY = f"{DS}KeyInfo/{DS}KeyValue/{{*}}ECKeyValue/{{*}}PublicKey"
_TEXT_IS_GONE = (
    "an older MaiML Studio signed the file's text and not its XML, and a lake keeps only the XML; "
    "verify the file itself"
)
_TEXT_CHANGED = (
    "the text has changed since it was signed; an older MaiML Studio signed the text and not "
    "the XML, so saving the file anew counts too"
)


def load_trust(certificates: Locations) -> "Trust | None":
    paths = flat(certificates)
    if not paths:
        return None
    require("cryptography", extra=_EXTRA, purpose="Checking a signer")
    from maiml_rdf.integrity.trust import Trust

    return Trust(paths)


def signs_text(signature: Element) -> bool:
    """Whether an older Studio made it. Its key is DER where the standard has a bare point."""
    return child_text(signature, _EC_PUBLIC_KEY).startswith("M")  # a DER sequence, in base64


def check_signature(
    element: Element, data: bytes, trust: "Trust | None" = None, *, is_regenerated: bool = False
) -> tuple[Verdict, Status]:
    """The verdict, and what the digests alone say of the whole document's content.

    ``data`` is the document's text, and ``is_regenerated`` says that it is not the saved one.
    """
    load_libraries("Checking a signature")
    from maiml_rdf.integrity.text_signatures import TextSignature
    from maiml_rdf.integrity.xmldsig import UnusableError, XmlSignature

    content: Status = "unchecked"
    try:
        signature = XmlSignature(element)
        if signs_text(element) and (of_text := TextSignature(element, data)).content_matches():
            signature = of_text
        elif not (signature.content_matches() or signature.content_matches(counting_comments=True)):
            if not signs_text(element):
                return Verdict("changed", "the content has changed since it was signed"), "changed"
            if is_regenerated:
                raise UnusableError(_TEXT_IS_GONE)
            return Verdict("changed", _TEXT_CHANGED), "changed"
        if set(signature.covered) & set(WHOLE_DOCUMENT):
            content = "intact"
        verdict = _judge_key(signature, trust)
        if verdict.status == "changed" and is_regenerated and isinstance(signature, TextSignature):
            raise UnusableError(_TEXT_IS_GONE)
    except UnusableError as error:
        return Verdict("unchecked", str(error)), content
    if verdict.status == "intact" and content != "intact":
        parts = ", ".join(signature.covered)
        verdict = Verdict("unchecked", f"it covers only {parts} (intact), and not the whole file")
    if verdict.status == "intact" and element.find(f".//{{{MAIML_NAMESPACE}}}*") is not None:
        verdict = Verdict("unchecked", "MaiML stands inside the signature, which does not cover it")
    return verdict, content


def warn_if_broken(
    root: Element, data: bytes, source: str, *, is_regenerated: bool = False
) -> None:
    """For whatever removes a signature, since the evidence of a change goes with it."""
    for signature in signatures(root):
        verdict, _ = check_signature(signature, data, is_regenerated=is_regenerated)
        if verdict.status == "changed":
            warn(source, f"its signature did not hold: {verdict.reason}")


def load_libraries(purpose: str) -> None:
    require("cryptography", extra=_EXTRA, purpose=purpose)
    try:
        require("xmlsec", extra=_EXTRA, purpose=purpose)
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
