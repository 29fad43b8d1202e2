"""Verifying files, folders and bundles."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import IO, cast
from warnings import catch_warnings

from maiml_rdf.base.files import blocks, read_stream
from maiml_rdf.base.options import Locations, Options, flat
from maiml_rdf.base.urls import is_url
from maiml_rdf.errors import InputError, MaimlWarning, is_passed_over
from maiml_rdf.integrity.audit import Audit
from maiml_rdf.integrity.cited_files import beside, digest_of_stream, in_bundle, nowhere
from maiml_rdf.integrity.links import Fingerprints
from maiml_rdf.integrity.verdicts import Check
from maiml_rdf.sources.discovery import find_files
from maiml_rdf.sources.documents import Document, Source, read_documents, source_name
from maiml_rdf.xml.bundle import Bundle
from maiml_rdf.xml.citations import digest_of
from maiml_rdf.xml.parsing import Element


def verify(
    *sources: Source | Locations, trust: Locations = (), encoding: str | None = None
) -> list[Check]:
    """Check signatures, attachments, and the ``chain`` and ``parent`` links among ``sources``.

    Each source is the path of a file, bundle or folder, a list of paths, bytes or a binary stream.
    ``trust`` names the certificates of signers or of their authorities. A file that cannot be read
    gives a check of the kind ``file``. Nothing is fetched, nor read outside a file's folder.
    """
    audit = Audit(trust)
    options = Options(encoding=encoding)
    for content, name, expected in _contents(sources):
        try:
            _add(audit, content, name, options)
        except InputError as error:
            if not is_passed_over(error, expected=expected):
                audit.record(Check(error.source, "file", "", "unchecked", error.cause, error.line))
    return audit.finish()


def _contents(sources: Iterable[Source | Locations]) -> Iterator[tuple[Path | bytes, str, bool]]:
    paths = []
    for source in sources:
        if isinstance(source, bytes):
            yield source, source_name(source), True
        elif hasattr(source, "read"):
            stream = cast(IO[bytes], source)
            yield read_stream(stream, source_name(stream)), source_name(stream), True
        else:
            paths += flat(source)
    for candidate in find_files(paths):
        if is_url(candidate.name):  # the files that it cites would have to be fetched too
            raise InputError(candidate.name, "`verify` takes no URL; copy it here, or ingest it")
        yield candidate.path, candidate.name, candidate.expected


def _add(audit: Audit, content: Path | bytes, name: str, options: Options) -> None:
    documents = read_documents(content, options, name)
    packing = None if documents[0].member is None else _Packing(content, name, documents, options)
    with ExitStack() as stack:
        bundle = packing and stack.enter_context(Bundle(content, name, options.encoding))
        for number, document in enumerate(documents):
            fingerprints = _fingerprints(content, name, number, document, packing, options)
            if document.imported_from:  # its hashes were made just now, so they prove nothing
                reason = f"it is {document.imported_from}, not MaiML"
                audit.record(Check(name, "signature", "", "unchecked", reason))
                audit.add_citable(name, document.root, fingerprints)
                continue
            if bundle and document.member:
                opener = in_bundle(bundle, document.member)
            else:
                opener = beside(content) if isinstance(content, Path) else nowhere
            audit.add(document.source, document.root, document.data, opener, fingerprints)


class _Packing:
    """The digests of a bundle, which its documents share."""

    def __init__(
        self, content: Path | bytes, name: str, documents: list[Document], options: Options
    ) -> None:
        self._content, self._name, self._encoding = content, name, options.encoding
        self._attachments = documents[0].attachments
        self.of_bundle = cache(self._of_bundle)
        self.of_attachments = cache(self._of_attachments)

    def _of_bundle(self, method: str) -> bytes:
        content = self._content
        return digest_of(blocks(content) if isinstance(content, Path) else [content], method)

    def _of_attachments(self) -> dict[bytes, str]:
        digests = {}
        with Bundle(self._content, self._name, self._encoding) as bundle:
            for member in self._attachments:
                with suppress(InputError), bundle.open(member) as stream:
                    digests[digest_of_stream(stream, "SHA-256")] = f"{self._name}/{member}"
        return digests


def _fingerprints(
    content: Path | bytes,
    name: str,
    number: int,
    document: Document,
    packing: _Packing | None,
    options: Options,
) -> Fingerprints:
    sha256 = digest_of([document.data], "SHA-256")

    def read_again() -> tuple[Element, bytes]:
        with catch_warnings(action="ignore", category=MaimlWarning):  # they were given already
            again = read_documents(content, options, name)[number]
        return again.root, again.data

    @cache
    def of_bytes(method: str) -> bytes:
        return sha256 if method == "SHA-256" else digest_of([read_again()[1]], method)

    return Fingerprints(
        of_bytes=of_bytes,
        of_bundle=packing.of_bundle if packing else None,
        of_attachments=packing.of_attachments if packing else dict,
        read_again=read_again,
    )
