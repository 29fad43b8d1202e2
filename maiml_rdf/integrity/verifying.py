"""Verifying files, folders and bundles."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import IO, cast

from maiml_rdf.base.files import read_stream
from maiml_rdf.base.namespaces import FILE
from maiml_rdf.base.options import Locations, Options, flat
from maiml_rdf.base.urls import is_url
from maiml_rdf.errors import InputError, is_passed_over
from maiml_rdf.graph.naming import graph_name
from maiml_rdf.integrity.attachments import beside, in_bundle, nowhere
from maiml_rdf.integrity.audit import Audit, Fingerprints
from maiml_rdf.integrity.checks import Check
from maiml_rdf.sources.discovery import find_files
from maiml_rdf.sources.documents import Document, Source, read_documents, source_name
from maiml_rdf.xml.bundle import Bundle
from maiml_rdf.xml.canonical import CanonicalForm
from maiml_rdf.xml.citations import digest_of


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
    with ExitStack() as stack:
        bundle = None
        for number, document in enumerate(documents):
            fingerprints = _fingerprints(content, name, number, options)
            if document.imported_from:  # its hashes were made just now, so they prove nothing
                reason = f"it is {document.imported_from}, not MaiML"
                audit.record(Check(name, "signature", "", "unchecked", reason))
                audit.add_citable(name, document.root, fingerprints)
                continue
            if document.member is None:
                opener = beside(content) if isinstance(content, Path) else nowhere
            else:
                bundle = bundle or stack.enter_context(Bundle(content, name, options.encoding))
                opener = in_bundle(bundle, document.member)
            audit.add(document.source, document.root, opener, fingerprints)


def _fingerprints(content: Path | bytes, name: str, number: int, options: Options) -> Fingerprints:
    def read_again() -> Document:
        return read_documents(content, options, name)[number]

    @cache
    def of_bytes(method: str) -> bytes:
        return digest_of([read_again().data], method)

    @cache
    def of_canonical_xml() -> bytes:
        document = read_again()
        xml = CanonicalForm(document.root, len(document.data))
        return bytes.fromhex(graph_name(xml).removeprefix(FILE))

    return Fingerprints(of_bytes, of_canonical_xml)
