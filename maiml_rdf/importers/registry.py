"""The importers that are installed, and the conversion of a file by the one that knows it."""

import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from maiml_rdf.authoring.origin import ConvertedFile, Origin
from maiml_rdf.base.limits import allow_for_depth
from maiml_rdf.base.options import Options
from maiml_rdf.errors import InputError, NotADocumentError, warn
from maiml_rdf.importers.interface import Importer, SourceFile
from maiml_rdf.importers.sheets import SHEET, is_sheet
from maiml_rdf.xml.canonical import CanonicalForm
from maiml_rdf.xml.parsing import check_depth

ENTRY_POINT_GROUP = "maiml_rdf.importers"


@dataclass(frozen=True)
class ImportedDocument:
    format_name: str
    maiml: bytes
    companions: tuple[Path, ...]


@cache
def installed_importers() -> tuple[Importer, ...]:
    """Ours first, so that installing a package never changes how a known file is read."""
    # Not at the top: these take longer to load than a small MaiML file takes to convert.
    from importlib.metadata import entry_points

    from maiml_rdf.importers.animl import ANIML
    from maiml_rdf.importers.chemstation import CHEMSTATION
    from maiml_rdf.importers.cmlspect import CMLSPECT
    from maiml_rdf.importers.hmsa import HMSA

    found = [ANIML, HMSA, CHEMSTATION, CMLSPECT]
    for entry in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda entry: entry.name):
        try:
            importer = entry.load()
        except Exception as error:  # whatever another package does, our formats still work
            warn(entry.value, f"this importer cannot be loaded: {error}")
            continue
        if isinstance(importer, Importer):
            found.append(importer)
        else:
            warn(entry.value, "is registered as an importer, but is not an Importer")
    return tuple(found)


def convert(file: SourceFile, options: Options) -> ImportedDocument | None:
    """``file`` as MaiML, or None if no importer knows it."""
    from maiml_rdf.authoring.assembly import build_maiml
    from maiml_rdf.authoring.protocol import parts_of

    importer = next((each for each in installed_importers() if each.recognises(file)), None)
    if importer is None:
        return _convert_sheet(file, options) if is_sheet(file, options) else None
    if file.root is not None:
        check_depth(file.root, file.name)
    allow_for_depth()
    try:
        record = importer.read(file)
        if not any(any(parts_of(step)) for step in record.steps):
            raise NotADocumentError(file.name, f"{importer.name} without any sample or measurement")
        maiml, companions = build_maiml(record, _origin(file, importer), options)
    except RecursionError:
        raise InputError(file.name, "its elements are nested too deeply to import") from None
    return ImportedDocument(importer.name, maiml, companions)


def _convert_sheet(file: SourceFile, options: Options) -> ImportedDocument:
    from maiml_rdf.importers.sheets.sheet import sheet_as_maiml

    return ImportedDocument(SHEET, sheet_as_maiml(file, options), ())


def _origin(file: SourceFile, importer: Importer) -> Origin:
    # Canonical XML, so that saving the source in another encoding keeps the UUIDs.
    content = [file.data] if file.root is None else CanonicalForm(file.root, len(file.data))
    converted = ConvertedFile(
        importer.name,
        file.path.name if file.path else None,
        hashlib.sha256(file.data).digest(),
        None if file.root is None else "application/xml",
    )
    return Origin(
        name=file.name,
        prefix=importer.prefix,
        namespace=importer.namespace,
        seed=b"".join(content),
        converted=converted,
    )
