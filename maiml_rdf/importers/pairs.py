"""Finding the other half of an HMSA pair."""

from pathlib import Path

from maiml_rdf.base.files import unreadable
from maiml_rdf.errors import InputError

BINARY_SUFFIX = ".hmsa"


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
