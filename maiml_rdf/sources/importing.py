"""A file of another format as MaiML."""

from typing import Unpack

from maiml_rdf.base.options import Options, ParsingKeywords
from maiml_rdf.errors import InputError
from maiml_rdf.sources.documents import Source, read_document, source_name


def import_file(source: Source, **options: Unpack[ParsingKeywords]) -> bytes:
    """The MaiML, in UTF-8, of an AnIML, HMSA, ChemStation XML or CMLSpect file.

    ``source`` is a path, bytes or a binary stream; HMSA, being a pair of files, needs a path.
    ``timezone``, ``operator`` and ``date_order`` apply only where the file leaves them open.
    Raises `InputError` if the file is of no known format or cannot be read without guessing.
    """
    document = read_document(source, Options(**options))
    if document.imported_from is None:
        raise InputError(source_name(source), "is MaiML already, and needs no import")
    return document.data
