"""The format version that a lake's thesaurus files carry."""

import re

from maiml_rdf.errors import InputError

_VERSION = 1
FORMAT_MARK = f"maiml_rdf_format={_VERSION}"


def check_format(heading: str, source: str) -> None:
    """A file without the mark, written in an editor or by another tool, is read as current."""
    mark = re.search(r"maiml_rdf_format=(\d{1,9})", heading)
    if mark and int(mark[1]) > _VERSION:
        cause = f"is in format {mark[1]}, and this release reads {_VERSION}; upgrade maiml-rdf"
        raise InputError(source, cause)
