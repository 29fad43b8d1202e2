"""A sheet as MaiML: with a protocol of its own, or as the data of another file's protocol."""

import hashlib

from maiml_rdf.authoring.assembly import build_maiml
from maiml_rdf.authoring.column_types import text_of
from maiml_rdf.authoring.element_factory import lasting_uuid
from maiml_rdf.authoring.filling import fill_protocol
from maiml_rdf.authoring.origin import ConvertedFile, Origin, heading_vocabulary
from maiml_rdf.authoring.row_runs import RowRuns
from maiml_rdf.authoring.steps_and_parts import Property, Record
from maiml_rdf.authoring.tabulation import Tabulation
from maiml_rdf.base.options import Options
from maiml_rdf.errors import InputError
from maiml_rdf.importers.interface import SourceFile
from maiml_rdf.importers.sheets import SHEET
from maiml_rdf.importers.sheets.delimited import delimited_grids
from maiml_rdf.importers.sheets.header import find_table
from maiml_rdf.importers.source import IMPORTED_VALUES
from maiml_rdf.xml.bundle import ZIP_MAGIC


def sheet_as_maiml(file: SourceFile, options: Options) -> bytes:
    table = _read(file, options)
    IMPORTED_VALUES.check(len(table.rows) * len(table.headings), file.name)
    runs = RowRuns(table, options)
    # Of the cells and not of the bytes, so that another encoding or separator keeps the UUIDs.
    cells = [[None if cell is None else text_of(cell) for cell in row] for row in table.rows]
    content = ascii(([heading.text for heading in table.headings], cells))
    fingerprint = hashlib.sha256(content.encode()).hexdigest()
    choices = (list(map(runs.role, runs.columns)), table.title, options.namespace)
    sha256 = hashlib.sha256(file.data).digest()
    prefix, namespace = heading_vocabulary(options.namespace)
    origin = Origin(
        name=file.name,
        prefix=prefix,
        namespace=namespace,
        seed=ascii((fingerprint, choices)).encode(),
        converted=ConvertedFile(SHEET, file.path.name if file.path else None, sha256),
    )
    if options.sheet.like:
        return fill_protocol(options.sheet.like, runs, origin, options)
    record = Record(
        steps=runs.steps("Row", lambda sample: lasting_uuid(fingerprint, "sample", sample)),
        details=[Property("Title", table.title, concept="Title")] if table.title else [],
    )
    return build_maiml(record, origin, options)[0]


def _read(file: SourceFile, options: Options) -> Tabulation:
    if file.name.lower().endswith((".xls", ".ods")) and b"\0" in file.data[:512]:
        raise InputError(file.name, "this kind of workbook is not read; save it as xlsx or CSV")
    if file.data.startswith(ZIP_MAGIC):
        from maiml_rdf.importers.sheets.workbook import workbook_grids  # openpyxl is slow to load

        grids = workbook_grids(file, options.sheet.worksheet)
    else:
        grids = delimited_grids(file, options.encoding)
    return find_table(file.name, list(grids), options.sample)
