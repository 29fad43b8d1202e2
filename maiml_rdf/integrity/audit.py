"""Checking documents one at a time, and at the end the links between them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial

from maiml_rdf.base.options import Locations
from maiml_rdf.errors import InputError
from maiml_rdf.integrity.cited_files import NotAtHandError, Opener, digest_of_stream
from maiml_rdf.integrity.links import Citable, Fingerprints
from maiml_rdf.integrity.signatures import check_signature, load_trust
from maiml_rdf.integrity.verdicts import Check, Kind, Status, Verdict
from maiml_rdf.xml.citations import (
    Hash,
    child_text,
    document_uuid,
    signatures,
    signed_digests,
)
from maiml_rdf.xml.insertions import Insertion, insertions, local_paths
from maiml_rdf.xml.lexical import normal_form
from maiml_rdf.xml.parsing import Element, text_of

_LINKS: tuple[Kind, ...] = ("chain", "parent")
_WEAK_METHODS = ("MD5", "SHA-1")
_SAME_LENGTH = {f"SHA-{bits}": f"SHA3-{bits}" for bits in (224, 256, 384, 512)}


class Audit:
    """Keeps no document in memory: only results, and what a citation is compared with."""

    def __init__(self, trust: Locations) -> None:
        self._trust = load_trust(trust)
        self._by_uuid: defaultdict[str | None, list[Citable]] = defaultdict(list)
        self._results: list[Check | Callable[[], Check | None]] = []

    def record(self, check: Check) -> None:
        self._results.append(check)

    def add_citable(self, file: str, root: Element, fingerprints: Fingerprints) -> None:
        """A document that others may cite, but that has nothing of its own to check."""
        self._by_uuid[document_uuid(root)].append(Citable(file, fingerprints))

    def add(
        self, file: str, root: Element, data: bytes, opener: Opener, fingerprints: Fingerprints
    ) -> None:
        content: set[Status] = set()
        for found in signatures(root):
            verdict, of_content = check_signature(
                found, data, self._trust, is_regenerated=fingerprints.is_regenerated
            )
            self.record(Check(file, "signature", "", *verdict, found.sourceline))
            content.add(of_content)
        if not content:
            self.record(Check(file, "signature", "", "unchecked", "it is not signed"))
        citing = Citable(file, fingerprints, tuple(signed_digests(root)), frozenset(content))
        self._by_uuid[document_uuid(root)].append(citing)
        paired = set()
        for insertion in insertions(root):
            self._add_insertion(citing, insertion, opener)
            paired.add(insertion.uuid)
        unpaired = (each.getparent() for each in root.iter("{*}childUuid") if each not in paired)
        for holder in dict.fromkeys(each for each in unpaired if each is not None):
            self._add_unpaired(citing, holder)
        for kind in _LINKS:
            for link in root.iterfind(f"{{*}}document//{{*}}{kind}"):
                self._add_link(citing, kind, link)

    def finish(self) -> list[Check]:
        checks = (each if isinstance(each, Check) else each() for each in self._results)
        return [check for check in checks if check]

    def _add_link(self, citing: Citable, kind: Kind, link: Element) -> None:
        uuid, stated = child_text(link, "{*}uuid"), _stated(link.find("{*}hash"))
        about = partial(Check, citing.file, kind, uuid, line=link.sourceline)
        if isinstance(stated, Verdict):
            self.record(about(*stated))
            return
        absent = Verdict("unchecked", "no other file given has this UUID")
        self._results.append(lambda: about(*(self._by_its_uuid(citing, uuid, stated) or absent)))

    def _add_insertion(self, citing: Citable, insertion: Insertion, opener: Opener) -> None:
        uri, stated = insertion.target, _stated(insertion.hash)
        about = partial(Check, citing.file, "insertion", uri, line=insertion.uri.sourceline)
        if isinstance(stated, Verdict):
            self.record(about(*stated))
            return
        try:
            self.record(about(*_best(stated, partial(_compare_attachment, uri, opener))))
            return
        except NotAtHandError as error:
            absent = Verdict("unchecked", str(error))
        uuid = "" if insertion.uuid is None else text_of(insertion.uuid)
        is_bundle = _cites_bundle(insertion.uri)

        def find_elsewhere() -> Check:
            # Guideline 6.1: a file that has moved can be found by its UUID or its hash.
            verdict = self._by_its_uuid(citing, uuid, stated, is_bundle=is_bundle)
            if not verdict or verdict.status != "intact":
                verdict = self._by_its_hash(citing, uri, stated[0]) or verdict
            return about(*(verdict or absent))

        self._results.append(find_elsewhere)

    def _add_unpaired(self, citing: Citable, holder: Element) -> None:
        """Only some hidden insertions have a UUID. Each such file must have one of the hashes."""
        found = map(_stated, holder.iterchildren("{*}childHash"))
        stated = [hashes[0] for hashes in found if isinstance(hashes, list)]
        is_bundle = any(map(_cites_bundle, holder.iterchildren("{*}childUri")))

        def compare(uuid: str, line: int | None) -> Check | None:
            verdict = self._by_its_uuid(citing, uuid, stated, is_bundle=is_bundle)
            return verdict and Check(citing.file, "insertion", uuid, *verdict, line)

        for hidden in holder.iterchildren("{*}childUuid") if stated else ():
            self._results.append(partial(compare, text_of(hidden).strip(), hidden.sourceline))

    def _by_its_uuid(
        self, citing: Citable, uuid: str, stated: Sequence[Hash], *, is_bundle: bool = False
    ) -> Verdict | None:
        """Copies may share a UUID. The link holds if one of them is the file that was cited."""
        verdicts, unpacked = [], None
        for bearer in self._by_uuid.get(normal_form("uuid", uuid) or "", ()):
            if bearer is citing:
                continue
            verdict = _best(stated, bearer.compare)
            if is_bundle and verdict.status == "changed" and not bearer.fingerprints.of_bundle:
                cause = f"the hash is that of a bundle, and {bearer.file} was given without it"
                unpacked = Verdict("unchecked", cause)
            else:
                verdicts.append(verdict)
        order = ("intact", "unchecked", "changed")
        return min(verdicts, key=lambda verdict: order.index(verdict.status), default=unpacked)

    def _by_its_hash(self, citing: Citable, uri: str, stated: Hash) -> Verdict | None:
        """Among the documents and bundles given, and for a local file in its own bundle."""
        if stated.method != "SHA-256":
            return None
        file = self._at_hand.get(stated.digest)
        if not file and local_paths(uri):
            file = citing.fingerprints.of_attachments().get(stated.digest)
        return Verdict("intact", f"it was found by its hash, as {file}") if file else None

    @cached_property
    def _at_hand(self) -> dict[bytes | None, str]:
        documents = (each for bearers in self._by_uuid.values() for each in bearers)
        return dict(found for document in documents for found in document.by_sha256())


def _stated(element: Element | None) -> list[Hash] | Verdict:
    """The likeliest reading first. A ``childHash`` has no method, so it may be SHA-2 or SHA-3."""
    if element is None or not text_of(element).strip():
        return Verdict("unchecked", "it states no hash")
    try:
        stated = Hash.read(text_of(element), element.get("method"))
    except ValueError as error:
        return Verdict("unchecked", str(error))
    if element.get("method") or stated.method not in _SAME_LENGTH:
        return [stated]
    return [stated, replace(stated, method=_SAME_LENGTH[stated.method])]


def _best(readings: Iterable[Hash], compare: Callable[[Hash], Verdict]) -> Verdict:
    """The verdict on the first, unless another matches."""
    verdicts = []
    for verdict in map(compare, readings):
        if verdict.status == "intact":
            return verdict
        verdicts.append(verdict)
    return verdicts[0]


def _cites_bundle(uri: Element) -> bool:
    insertion = uri.getparent()
    media_type = "" if insertion is None else child_text(insertion, "{*}format")
    path = text_of(uri).strip().partition("#")[0].partition("?")[0]
    return any(each.lower().endswith("zip") for each in (media_type, path))


def _compare_attachment(uri: str, opener: Opener, stated: Hash) -> Verdict:
    if not local_paths(uri):
        raise NotAtHandError("it is not a relative path, and nothing is fetched")
    try:
        with opener(uri) as stream:
            digest = digest_of_stream(stream, stated.method)
    except InputError as error:
        return Verdict("unchecked", f"the bundle {error.cause}")
    except OSError as error:
        return Verdict("unchecked", f"it cannot be read: {error.strerror or error}")
    if digest != stated.digest:
        return Verdict("changed", f"its {stated.method} hash is not the one stated")
    caveat = ", though that method can be forged" if stated.method in _WEAK_METHODS else ""
    return Verdict("intact", f"its {stated.method} hash matches{caveat}")
