"""Reading the MaiML documents that one file, bundle or stream holds."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, TypeAlias, Unpack

from maiml_rdf.base.files import read_file, read_stream, unreadable
from maiml_rdf.base.options import Options, ParsingKeywords, SheetLayout, one_or_more
from maiml_rdf.errors import InputError, NotADocumentError
from maiml_rdf.importers import SourceFile
from maiml_rdf.importers.registry import convert, installed_importers
from maiml_rdf.importers.sheets import SHEET, is_called_a_workbook, is_workbook
from maiml_rdf.importers.source import BINARY_SUFFIX, other_half
from maiml_rdf.xml.bundle import MAIML_SUFFIXES, ZIP_MAGIC, Bundle
from maiml_rdf.xml.parsing import Element, local_name, parse_xml

Source: TypeAlias = str | os.PathLike[str] | bytes | IO[bytes]
"""A string is always a path; content comes as bytes or a binary stream."""
_CONTENT = re.compile(r"\ufeff?\s*(?:<[^>]*>|[^\n]*\n.)")


@dataclass(frozen=True)
class Document:
    source: str
    """What messages call it."""
    root: Element
    data: bytes
    """The MaiML as it was saved or imported: what a ``chain`` or ``parent`` hash covers."""
    member: str | None = None
    """Its name inside its bundle."""
    attachments: tuple[str, ...] = ()
    """The bundle's other members."""
    companions: tuple[Path, ...] = ()
    """Other files that were read to make it."""
    imported_from: str | None = None
    """The name of its format, if that is not MaiML."""


def source_name(source: Source) -> str:
    """Raises `InputError` for a string that is plainly a document, and not the path of one."""
    if isinstance(source, str) and _CONTENT.match(source) and not os.path.lexists(source):
        cause = "a str is taken as a path; pass content as bytes, such as text.encode()"
        raise InputError(f"{source.strip()[:20]!r}…", cause)
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    return str(getattr(source, "name", "<input>"))


def read_documents(source: Source, options: Options, name: str | None = None) -> list[Document]:
    """One document, or those of a bundle. The kind of file is told by content, not by name."""
    name = name or source_name(source)
    path = None
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        if path.suffix.lower() == BINARY_SUFFIX and path.is_file():
            return [_read_by_binary_half(path, name, options)]
        if is_bundle(path) and not is_called_a_workbook(path.name):
            return _read_bundle(path, name, options)
        data = read_file(path)
    else:
        data = source if isinstance(source, bytes) else read_stream(source, name)
    if data.startswith(ZIP_MAGIC) and not is_workbook(name, data):
        return _read_bundle(data, name, options)
    return [_read_file(data, name, path if path and path.is_file() else None, options)]


def read_document(source: Source, options: Options) -> Document:
    first, *others = read_documents(source, options)
    if others:
        cause = f"the bundle holds {len(others) + 1} MaiML files; unpack it, or ingest it"
        raise InputError(source_name(source), cause)
    return first


def is_bundle(path: Path) -> bool:
    if not path.is_file():  # peeking would consume a pipe
        return False
    try:
        with path.open("rb") as stream:
            return stream.read(4) in ZIP_MAGIC
    except OSError as error:
        raise unreadable(str(path), error) from None


def _read_file(data: bytes, name: str, path: Path | None, options: Options) -> Document:
    try:
        root = parse_xml(data, name, options.encoding)
    except InputError:
        if document := _import(SourceFile(name, data, None, path), options):
            return document
        raise
    if local_name(root) == "maiml":
        return Document(name, root, data)
    if document := _import(SourceFile(name, data, root, path), options):
        return document
    formats = ", ".join(importer.name for importer in installed_importers())
    cause = f"not MaiML: its root element is <{local_name(root)}>, not <maiml>"
    raise NotADocumentError(name, f"{cause}; nor is it one of {formats}", root.sourceline)


def _import(file: SourceFile, options: Options) -> Document | None:
    imported = convert(file, options)
    if imported is None:
        return None
    root = parse_xml(imported.maiml, file.name)
    return Document(
        file.name,
        root,
        imported.maiml,
        companions=imported.companions,
        imported_from=imported.format_name,
    )


def _read_by_binary_half(binary: Path, name: str, options: Options) -> Document:
    """An HMSA pair that was named by its ``.hmsa`` file, which cannot be told by content."""
    description = other_half(binary, ".xml")
    document = _read_file(read_file(description), str(description), description, options)
    if document.imported_from != "HMSA":
        raise InputError(name, f"its partner file {description.name} is not an HMSA description")
    return replace(document, source=name, companions=(description,))


def _require_maiml(root: Element, name: str) -> None:
    if local_name(root) != "maiml":
        cause = f"not MaiML: its root element is <{local_name(root)}>, not <maiml>"
        raise NotADocumentError(name, cause, root.sourceline)


def _read_bundle(archive: Path | bytes, name: str, options: Options) -> list[Document]:
    with Bundle(archive, name, options.encoding) as bundle:
        called_maiml = [m for m in bundle.members if m.lower().endswith(MAIML_SUFFIXES)]
        parsed = {}
        for member in called_maiml or [m for m in bundle.members if m.lower().endswith(".xml")]:
            data = bundle.read(member)
            try:
                root = parse_xml(data, f"{name}/{member}", options.encoding)
                _require_maiml(root, f"{name}/{member}")
            except InputError:
                if called_maiml or b"maiml" in data[:4096]:
                    raise
                continue  # an attachment, whose soundness is not our concern
            parsed[member] = root, data
        attachments = tuple(member for member in bundle.members if member not in parsed)
    if not parsed:
        raise NotADocumentError(name, "the archive holds no MaiML file")
    return [
        Document(f"{name}/{member}", root, data, member, attachments)
        for member, (root, data) in parsed.items()
    ]


def import_file(
    source: Source,
    *,
    uuid: str | None = None,
    material: str | Iterable[str] = (),
    condition: str | Iterable[str] = (),
    result: str | Iterable[str] = (),
    text: str | Iterable[str] = (),
    term: str | Iterable[str] = (),
    decimal: str | None = None,
    worksheet: str | None = None,
    namespace: str | None = None,
    like: Source | None = None,
    **options: Unpack[ParsingKeywords],
) -> bytes:
    """The MaiML, in UTF-8, of a sheet, or of an AnIML, HMSA, ChemStation XML or CMLSpect file.

    ``source`` is a path, bytes or a binary stream; HMSA, being a pair of files, needs a path.
    ``timezone``, ``operator`` and ``date_order`` apply only where the file leaves them open.
    The other keywords are for sheets, and are the flags of ``import``.
    Raises `InputError` if the file is of no known format or cannot be read without guessing.
    """
    protocol = None if like is None else read_document(like, Options())
    layout = SheetLayout(
        uuid=uuid,
        material=one_or_more(material),
        condition=one_or_more(condition),
        result=one_or_more(result),
        text=one_or_more(text),
        term=one_or_more(term),
        decimal=decimal,
        worksheet=worksheet,
        like=(protocol.source, protocol.data) if protocol else None,
    )
    document = read_document(source, Options(**options, namespace=namespace, sheet=layout))
    if document.imported_from is None:
        raise InputError(source_name(source), "is MaiML already, and needs no import")
    if document.imported_from != SHEET and (namespace or layout != SheetLayout()):
        cause = f"is {document.imported_from}, and some of the options given are only for sheets"
        raise InputError(source_name(source), cause)
    return document.data
