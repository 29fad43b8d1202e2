"""Opening the concealed parts of a file or bundle."""

import re
import uuid
from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

from maiml_rdf.base.limits import FILE_BYTES
from maiml_rdf.base.options import Location, Options, ParsingKeywords
from maiml_rdf.base.passphrases import Passphrase, PassphraseSource
from maiml_rdf.base.wording import counted, first_few
from maiml_rdf.errors import InputError, warn
from maiml_rdf.integrity.repacking import Output, Repacker, as_source
from maiml_rdf.integrity.signatures import load_libraries
from maiml_rdf.integrity.traces import place_of
from maiml_rdf.sources.documents import Document, Source
from maiml_rdf.xml.citations import make_revision, signatures
from maiml_rdf.xml.editing import remove, serialise
from maiml_rdf.xml.parsing import Element, check_depth, parse_xml
from maiml_rdf.xml.schema import ENCRYPTION_NAMESPACE

if TYPE_CHECKING:
    from maiml_rdf.integrity.keyring import Closed, Keyring

_PART = f"{{{ENCRYPTION_NAMESPACE}}}EncryptedData"
_PLACES_SHOWN = 5
_UNAUTHENTICATED = (
    "it was concealed with AES-CBC, which does not show every change, and it is not signed; "
    "confirm the values with the sender"
)


@dataclass(frozen=True)
class Decrypted:
    """What came of `decrypt`, in numbers of ``EncryptedData`` elements."""

    opened: int
    concealed: int
    """Those that stay concealed, such as the parts for other keys."""


def decrypt(
    source: Source,
    output: Output,
    *,
    key: Location | None = None,
    passphrase: PassphraseSource = None,
    **options: Unpack[ParsingKeywords],
) -> Decrypted:
    """Write a revision of ``source`` in which the parts for ``passphrase`` or ``key`` are open.

    ``key`` is the file of a recipient's private key, or of a shared AES key. Parts for other keys
    stay concealed, with a warning. Raises `InputError`, and writes nothing, if no part opens or if
    a part for this key was changed.
    """
    repacker = Repacker(source, output, Options(**options), [key])
    load_libraries("Decrypting")
    from maiml_rdf.integrity.keyring import Keyring

    opening = _Opening(Keyring(key, Passphrase(passphrase)))
    revised = {each.member: text for each in repacker.documents if (text := opening.open(each))}
    opening.finish(repacker.name)
    repacker.warn_of_broken_insertions(revised)
    repacker.write(revised)
    return Decrypted(opening.opened, len(opening.closed))


class _Opening:
    def __init__(self, keyring: "Keyring") -> None:
        self.opened = 0
        self.closed: list[tuple[str, str, Closed]] = []
        """The document, the place and the reason."""
        self._keyring = keyring
        self._locks: set[str] = set()
        self._doubtful: set[str] = set()

    def open(self, document: Document) -> bytes | None:
        """Its revision; None if nothing in it opens."""
        root, source = document.root, document.source
        plaintexts = self._plaintexts(root, source)
        if not plaintexts:
            return None
        citation, is_signed = as_source(document), bool(signatures(root))
        while plaintexts:  # what was opened may hold parts of its own
            root = _with_plaintexts(root, plaintexts, source)
            plaintexts = self._plaintexts(root, source)
        if is_signed:
            self._doubtful.discard(source)
        make_revision(root, citation)
        return serialise(root)

    def finish(self, name: str) -> None:
        for source, place, closed in self.closed:
            if closed.lock and closed.lock in self._locks:
                raise _damaged(source, place, "its ciphertext was changed, since other parts open")
        if not self.opened and not self.closed:
            raise InputError(name, "nothing in it is concealed")
        if not self.opened:
            # Of several reasons, that of a part which was tried says the most.
            source, place, closed = max(self.closed, key=lambda each: bool(each[2].lock))
            raise _damaged(source, place, closed.reason)
        places = defaultdict(list)
        for source, place, closed in self.closed:
            places[source, closed.reason].append(place)
        for (source, reason), found in places.items():
            shown = first_few(found, _PLACES_SHOWN)
            warn(source, f"{counted(len(found), 'part')} still concealed ({reason}): {shown}")
        for source in sorted(self._doubtful):
            warn(source, _UNAUTHENTICATED)

    def _plaintexts(self, root: Element, source: str) -> dict[Element, bytes]:
        from maiml_rdf.integrity.keyring import Closed, DamagedError

        plaintexts, closed = {}, []
        for part in root.iter(_PART):
            if next(part.iterancestors(_PART), None) is not None:
                continue
            holder = part.getparent()
            place = place_of(part if holder is None else holder)
            try:
                outcome = self._keyring.open(part)
            except DamagedError as error:
                raise _damaged(source, place, str(error)) from None
            if isinstance(outcome, Closed):
                closed.append((source, place, outcome))
                continue
            plaintexts[part] = outcome.plaintext
            self._locks.add(outcome.lock)
            if not outcome.is_authenticated:
                self._doubtful.add(source)
        self.opened += len(plaintexts)
        if not plaintexts:  # else they are met again in the next round
            self.closed += closed
        return plaintexts


def _damaged(source: str, place: str, reason: str) -> InputError:
    return InputError(source, f"cannot open {place}: {reason}; nothing was written")


def _with_plaintexts(root: Element, plaintexts: dict[Element, bytes], source: str) -> Element:
    """They are spliced into the text, since lxml drops declarations from a tree that it moves."""
    mark = uuid.uuid4().hex
    for part in plaintexts:
        holder = part.getparent()
        assert holder is not None
        if all(each in plaintexts for each in holder.iterchildren(_PART)):
            for sign in list(holder.iterchildren("{*}childUri", "{*}childHash", "{*}childUuid")):
                remove(sign)
        previous = part.getprevious()
        if previous is None:
            holder.text = f"{holder.text or ''}{mark}{part.tail or ''}"
        else:
            previous.tail = f"{previous.tail or ''}{mark}{part.tail or ''}"
        holder.remove(part)
    in_order = iter(plaintexts.values())
    data = re.sub(mark.encode(), lambda _: next(in_order), serialise(root))
    FILE_BYTES.check(len(data), source)
    root = parse_xml(data, source)
    check_depth(root, source)
    return root
