"""The XML that an importer reads, and the other half of a pair of files."""

from pathlib import Path

from maiml_rdf.base.files import unreadable
from maiml_rdf.base.limits import Limit
from maiml_rdf.errors import InputError, warn
from maiml_rdf.importers.interface import SourceFile
from maiml_rdf.xml.parsing import Element

IMPORTED_VALUES = Limit(
    "MAIML_RDF_MAX_IMPORTED_VALUES", 50_000_000, "the number of values in lists"
)
GENERATED_VALUES = Limit(
    "MAIML_RDF_MAX_GENERATED_VALUES", 1_000_000, "the number of values declared but not stored"
)


BINARY_SUFFIX = ".hmsa"


class XmlSource:
    """One reading of an XML file: where its faults are reported and its lists are counted."""

    def __init__(self, file: SourceFile) -> None:
        if file.root is None:
            raise InputError(file.name, "not well-formed XML")
        self.file = file
        self.root = file.root
        self.stored_bytes = len(file.data)
        """With those of a partner file. No format stores a value in less than a byte."""
        self._reserved = 0
        self._told: set[str] = set()

    def error(self, element: Element, cause: str) -> InputError:
        return InputError(self.file.name, cause, element.sourceline)

    def warn(self, element: Element, message: str, *, kind: str | None = None) -> None:
        """Warn of the first oddity of each ``kind``; a writer repeats its slips in every step."""
        if (kind := kind or message) not in self._told:
            self._told.add(kind)
            warn(f"{self.file.name}:{element.sourceline}", message)

    def reserve(self, count: int, element: Element) -> None:
        """Call before making ``count`` values: a few bytes of input can ask for any number."""
        self._reserved += count
        if self._reserved - self.stored_bytes > GENERATED_VALUES.value:
            raise GENERATED_VALUES.exceeded(self.file.name, element.sourceline)
        if self._reserved > IMPORTED_VALUES.value:
            raise IMPORTED_VALUES.exceeded(self.file.name, element.sourceline)

    def count(self, text: str | None, element: Element, subject: str) -> int:
        """A size, an offset or an index."""
        digits = (text or "").strip().removeprefix("+")
        if not (digits.isascii() and digits.isdecimal() and len(digits) < 20):
            raise self.error(element, f"{subject} must be a whole number, not {text or ''!r}")
        return int(digits)


def other_half(path: Path, suffix: str) -> Path:
    """The file beside ``path`` with the same stem and ``suffix``, in any letter case."""
    expected = path.with_suffix(suffix)
    if expected.is_file():
        return expected
    try:
        alike = [
            each for each in path.parent.iterdir() if each.name.lower() == expected.name.lower()
        ]
    except OSError as error:
        raise unreadable(str(path.parent), error) from None
    if len(alike) == 1 and alike[0].is_file():
        return alike[0]
    cause = f"its partner file {expected.name} is missing; HMSA needs both halves in one folder"
    raise InputError(str(path), cause)
