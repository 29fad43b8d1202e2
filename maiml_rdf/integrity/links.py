"""Whether a document at hand is the one that a hash cites."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from lxml import etree

from maiml_rdf.integrity.raw_text import without_signatures
from maiml_rdf.integrity.verdicts import Status, Verdict
from maiml_rdf.xml.canonical import CanonicalForm
from maiml_rdf.xml.citations import Hash, digest_of
from maiml_rdf.xml.parsing import Element, parse_xml


@dataclass(frozen=True, kw_only=True)
class Fingerprints:
    """A document's digests, which are worked out only if a link needs them."""

    of_bytes: Callable[[str], bytes | None]
    """By method; None if the bytes are no longer to be had."""
    of_bundle: Callable[[str], bytes | None] | None
    """Likewise for the zip that it came in; None if it came alone."""
    of_attachments: Callable[[], Mapping[bytes, str]]
    """What messages call the other members of that zip, by their SHA-256."""
    read_again: Callable[[], tuple[Element, bytes]]
    """A tree that may be changed, and its text."""
    is_regenerated: bool = False
    """That text is not the one that was saved, but has the same canonical XML."""


@dataclass(frozen=True, eq=False)
class Citable:
    file: str
    fingerprints: Fingerprints
    signed: tuple[Hash, ...] = ()
    content: frozenset[Status] = frozenset()
    """What its signatures say of its content."""

    def compare(self, stated: Hash) -> Verdict:
        file, prints = self.file, self.fingerprints
        if stated in self.signed:
            match = f"it matches the signed digest of {file}"
            if self.content == {"intact"}:
                return Verdict("intact", match)
            doubt = (
                "has changed since signing" if "changed" in self.content else "cannot be checked"
            )
            return Verdict("unchecked", f"{match}, but that file {doubt}")
        of_bytes = prints.of_bytes(stated.method)
        if stated.digest == of_bytes:
            return Verdict("intact", f"it matches the bytes of {file}")
        if prints.of_bundle and stated.digest == prints.of_bundle(stated.method):
            return Verdict("intact", f"it matches the bytes of the bundle that holds {file}")
        if form := self._other_forms.get(stated.digest):
            return Verdict("intact", f"it matches {form}")
        if any(signed.method == stated.method for signed in self.signed):
            cause = f"{file} has this UUID, but another signed digest"
            if prints.is_regenerated:
                cause += "; if it was signed after it was cited, verify the files and not the lake"
            return Verdict("changed", cause)
        if of_bytes is None:
            return Verdict("unchecked", f"no {stated.method} hash of {file} was kept")
        return Verdict("changed", f"{file} has this UUID, but was edited or saved anew")

    def by_sha256(self) -> Iterator[tuple[bytes | None, str]]:
        """It and its bundle, for finding a file that was moved."""
        prints = self.fingerprints
        yield prints.of_bytes("SHA-256"), self.file
        if prints.of_bundle:
            yield prints.of_bundle("SHA-256"), f"the bundle that holds {self.file}"

    @cached_property
    def _other_forms(self) -> dict[bytes, str]:
        """The SHA-256 digests by which tools cite the same content."""
        root, data = self.fingerprints.read_again()
        forms = dict(_digests_of_xml(root, data, self.file))
        if self.content == {"intact"} and (unsigned := without_signatures(data, root)):
            file = f"{self.file} as it was before it was signed"
            forms[hashlib.sha256(unsigned).digest()] = f"the bytes of {file}"
            forms.update(_digests_of_xml(parse_xml(unsigned, self.file), unsigned, file))
        return forms


def _digests_of_xml(root: Element, data: bytes, file: str) -> Iterator[tuple[bytes, str]]:
    for digest in _trial_digests(root):
        yield digest, f"the digest that MaiMLViewer takes of {file}"
    yield digest_of(CanonicalForm(root, len(data)), "SHA-256"), f"the canonical XML of {file}"


def _trial_digests(root: Element) -> list[bytes]:
    """MaiMLViewer signs an unsigned parent on trial, on a new last line of ``document``."""
    document = root.find("{*}document")
    if document is None or not len(document):
        return []
    last, digests = document[-1], []
    tail = last.tail or ""
    indents = {each for each in (document.text or "", tail + "  ", "\n    ") if not each.strip()}
    for indent in indents:
        last.tail = indent + tail
        for with_comments in (True, False):
            with suppress(etree.C14NError):
                canonical = etree.tostring(root, method="c14n", with_comments=with_comments)
                digests.append(hashlib.sha256(canonical).digest())
    last.tail = tail
    return digests
