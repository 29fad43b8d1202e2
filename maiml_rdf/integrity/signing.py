"""Signing a file, or the documents of a bundle."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Unpack

from maiml_rdf.base.options import Location, Options, ParsingKeywords
from maiml_rdf.base.passphrases import Passphrase, PassphraseSource
from maiml_rdf.base.wording import first_few
from maiml_rdf.errors import warn
from maiml_rdf.integrity.repacking import Output, Repacker
from maiml_rdf.integrity.signatures import load_libraries
from maiml_rdf.sources.documents import Document, Source
from maiml_rdf.xml.citations import Hash, digest_of
from maiml_rdf.xml.parsing import text_of

if TYPE_CHECKING:
    from maiml_rdf.integrity.signer import Signer

_NAMES_SHOWN = 10


def sign(
    source: Source,
    output: Output,
    *,
    key: Location,
    cert: Location | None = None,
    passphrase: PassphraseSource = None,
    **options: Unpack[ParsingKeywords],
) -> int:
    """Write ``source`` with an enveloped signature, and return the number of documents signed.

    ``source`` is a path, bytes or a binary stream, and ``output`` a path or a binary stream.
    ``key`` is the file of an RSA or EC private key, which ``passphrase`` unlocks if need be, and
    ``cert`` that of its certificate. A bundle stays a bundle, and a document keeps its UUID.
    Raises `InputError`, and writes nothing, if the file or the key cannot be used.
    """
    repacker = Repacker(source, output, Options(**options), [key, cert])
    signer = load_signer(key, cert, passphrase)
    citing = dict(_cited_by_bytes(repacker.documents))
    signed = {}
    for document in repacker.documents:
        if other := citing.get(document.member):
            cause = f"{other.member} states the hash of its bytes, which signing would change"
            warn(document.source, f"it is left as it is, because {cause}")
        else:
            signed[document.member] = signer.sign(document.root, document.data, document.source)
    cited = repacker.members_cited()
    if uncited := [name for name in repacker.attachments if name not in cited]:
        names = first_few(uncited, _NAMES_SHOWN)
        warn(repacker.name, f"no signature covers the files that no document cites: {names}")
    repacker.write(signed)
    return len(signed)


def load_signer(key: Location, cert: Location | None, passphrase: PassphraseSource) -> "Signer":
    load_libraries("Signing")
    from maiml_rdf.integrity.signer import Signer

    return Signer(key, cert, Passphrase(passphrase))


def _cited_by_bytes(documents: list[Document]) -> Iterator[tuple[str | None, Document]]:
    """The members whose bytes another document vouches for, each with that document."""
    stated: dict[Hash, Document] = {}
    for document in documents if len(documents) > 1 else ():
        for element in document.root.iter("{*}hash", "{*}childHash"):
            with suppress(ValueError):
                stated[Hash.read(text_of(element), element.get("method"))] = document
    for method in {each.method for each in stated}:
        for document in documents:
            if other := stated.get(Hash(method, digest_of([document.data], method))):
                yield document.member, other
