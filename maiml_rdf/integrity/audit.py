"""Checking documents one at a time, and at the end the links between them."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from maiml_rdf.base.options import Locations
from maiml_rdf.errors import InputError
from maiml_rdf.integrity.attachments import NotAtHandError, Opener
from maiml_rdf.integrity.checks import Check, Kind, Status, Verdict
from maiml_rdf.integrity.signatures import check_signature, load_trust
from maiml_rdf.xml.citations import (
    Hash,
    child_text,
    digest_of,
    document_uuid,
    signatures,
    signed_digests,
)
from maiml_rdf.xml.insertions import Insertion, insertions, local_paths
from maiml_rdf.xml.lexical import normal_form
from maiml_rdf.xml.parsing import Element, text_of

_LINKS: tuple[Kind, ...] = ("chain", "parent")
_WEAK_METHODS = ("MD5", "SHA-1")


@dataclass(frozen=True)
class Fingerprints:
    """A document's digests, worked out only if something cites it."""

    of_bytes: Callable[[str], bytes | None]
    """By method; None if the bytes are no longer to be had."""
    of_canonical_xml: Callable[[], bytes]


@dataclass(frozen=True, eq=False)
class _Citable:
    file: str
    fingerprints: Fingerprints
    signed: tuple[Hash, ...] = ()
    content: frozenset[Status] = frozenset()
    """What its signatures say of its content."""


class Audit:
    """Keeps no document in memory: only results, and what a citation is compared with."""

    def __init__(self, trust: Locations) -> None:
        self._trust = load_trust(trust)
        self._by_uuid: defaultdict[str | None, list[_Citable]] = defaultdict(list)
        self._results: list[Check | Callable[[], Check]] = []

    def record(self, check: Check) -> None:
        self._results.append(check)

    def add_citable(self, file: str, root: Element, fingerprints: Fingerprints) -> None:
        """A document that others may cite, but that has nothing of its own to check."""
        self._by_uuid[document_uuid(root)].append(_Citable(file, fingerprints))

    def add(self, file: str, root: Element, opener: Opener, fingerprints: Fingerprints) -> None:
        content: set[Status] = set()
        for found in signatures(root):
            verdict, of_content = check_signature(found, self._trust)
            self.record(Check(file, "signature", "", *verdict, found.sourceline))
            content.add(of_content)
        if not content:
            self.record(Check(file, "signature", "", "unchecked", "it is not signed"))
        citing = _Citable(file, fingerprints, tuple(signed_digests(root)), frozenset(content))
        self._by_uuid[document_uuid(root)].append(citing)
        for insertion in insertions(root):
            self._add_insertion(citing, insertion, opener)
        for kind in _LINKS:
            for link in root.iterfind(f"{{*}}document//{{*}}{kind}"):
                uuid = child_text(link, "{*}uuid")
                about = partial(Check, file, kind, uuid, line=link.sourceline)
                if isinstance(stated := _stated(link.find("{*}hash")), Verdict):
                    self.record(about(*stated))
                else:
                    absent = "no other file given has this UUID"
                    self._defer(about, citing, uuid, stated, absent)

    def finish(self) -> list[Check]:
        return [result if isinstance(result, Check) else result() for result in self._results]

    def _add_insertion(self, citing: _Citable, insertion: Insertion, opener: Opener) -> None:
        uri = insertion.target
        about = partial(Check, citing.file, "insertion", uri, line=insertion.uri.sourceline)
        stated = _stated(insertion.hash)
        if isinstance(stated, Verdict):
            self.record(about(*stated))
            return
        try:
            self.record(about(*_compare_attachment(uri, stated, opener)))
        except NotAtHandError as absent:
            # A cited MaiML file can also be found by its UUID (guideline 6.1).
            uuid = "" if insertion.uuid is None else text_of(insertion.uuid)
            self._defer(about, citing, uuid, stated, str(absent))

    def _defer(
        self, about: Callable[..., Check], citing: _Citable, uuid: str, stated: Hash, absent: str
    ) -> None:
        def resolve() -> Check:
            bearers = self._by_uuid.get(normal_form("uuid", uuid) or "", ())
            verdicts = [_compare_document(each, stated) for each in bearers if each is not citing]
            # Copies may share a UUID; the link holds if one of them is the file that was cited.
            verdicts.sort(key=lambda v: ("intact", "unchecked", "changed").index(v.status))
            return about(*(verdicts[0] if verdicts else Verdict("unchecked", absent)))

        self._results.append(resolve)


def _stated(element: Element | None) -> Hash | Verdict:
    if element is None or not text_of(element).strip():
        return Verdict("unchecked", "it states no hash")
    try:
        return Hash.read(text_of(element), element.get("method"))
    except ValueError as error:
        return Verdict("unchecked", str(error))


def _compare_attachment(uri: str, stated: Hash, opener: Opener) -> Verdict:
    if not local_paths(uri):
        raise NotAtHandError("it is not a relative path, and nothing is fetched")
    try:
        with opener(uri) as stream:
            digest = digest_of(iter(partial(stream.read, 1 << 20), b""), stated.method)
    except InputError as error:
        return Verdict("unchecked", f"the bundle {error.cause}")
    except OSError as error:
        return Verdict("unchecked", f"it cannot be read: {error.strerror or error}")
    if digest != stated.digest:
        return Verdict("changed", f"its {stated.method} hash is not the one stated")
    caveat = ", though that method can be forged" if stated.method in _WEAK_METHODS else ""
    return Verdict("intact", f"its {stated.method} hash matches{caveat}")


def _compare_document(cited: _Citable, stated: Hash) -> Verdict:
    if stated in cited.signed:
        match = f"it matches the signed digest of {cited.file}"
        if cited.content == {"intact"}:
            return Verdict("intact", match)
        doubt = "has changed since signing" if "changed" in cited.content else "cannot be checked"
        return Verdict("unchecked", f"{match}, but that file {doubt}")
    of_bytes = cited.fingerprints.of_bytes(stated.method)
    if stated.digest == of_bytes:
        return Verdict("intact", f"it matches the bytes of {cited.file}")
    if stated.digest == cited.fingerprints.of_canonical_xml():
        return Verdict("intact", f"it matches the canonical XML of {cited.file}")
    if any(signed.method == stated.method for signed in cited.signed):
        return Verdict("changed", f"{cited.file} has this UUID, but another signed digest")
    if of_bytes is None:
        return Verdict("unchecked", f"no {stated.method} hash of {cited.file} was kept")
    return Verdict("changed", f"{cited.file} has this UUID, but was edited or saved anew")
