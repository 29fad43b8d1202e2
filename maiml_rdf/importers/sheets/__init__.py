"""CSV, TSV and xlsx sheets with a row for each run. A walk through a folder passes them by."""

import re

from maiml_rdf.base.options import Options
from maiml_rdf.importers.interface import SourceFile
from maiml_rdf.xml.bundle import MAIML_SUFFIXES, ZIP_MAGIC

SHEET = "Sheet"
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_START_OF_XML = re.compile(rb"[\xef\xbb\xbf\xfe\xff\0\s]*<")


def is_called_a_workbook(name: str) -> bool:
    return name.lower().endswith(_WORKBOOK_SUFFIXES)


def is_called_a_sheet(name: str) -> bool:
    return is_called_a_workbook(name) or name.lower().endswith((".csv", ".tsv"))


def is_workbook(name: str, data: bytes) -> bool:
    """A bundle is a zip archive too. The names of an archive's members stand at its end."""
    is_zip = data.startswith(ZIP_MAGIC)
    return is_called_a_workbook(name) or (is_zip and b"xl/workbook.xml" in data[-(1 << 16) :])


def is_sheet(file: SourceFile, options: Options) -> bool:
    """Nearly any text can be read as CSV, so its name or ``--sample`` must say that it is."""
    name = file.name.lower()
    if file.root is not None or name.endswith((*MAIML_SUFFIXES, ".xml")):
        return False
    if is_called_a_sheet(name) or is_workbook(name, file.data):
        return True
    return options.sample is not None and not _START_OF_XML.match(file.data)
