"""The exceptions and warnings that this package raises."""

import warnings
from collections.abc import Iterable


class MaimlError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(MaimlError, ValueError):
    """A file, graph or argument cannot be used.

    ``source`` names it, ``line`` is the line where one is known, and ``cause`` says what is wrong.
    """

    def __init__(self, source: str, cause: str, line: int | None = None) -> None:
        super().__init__(source, cause, line)
        self.source = source
        self.cause = cause
        self.line = line

    def __str__(self) -> str:
        place = f"{self.source}:{self.line}" if self.line else self.source
        return f"{place}: {self.cause}"


class NotADocumentError(InputError):
    """A readable file that holds no measurement: a walk through a folder passes over it."""


class SidecarError(NotADocumentError):
    """A known companion of documents. It is passed over even when named, as by ``*.xml``."""


def is_passed_over(error: InputError, *, expected: bool) -> bool:
    """``expected`` says that the file was named, or is called MaiML."""
    return isinstance(error, SidecarError if expected else NotADocumentError)


class QueryError(MaimlError, ValueError):
    """A SPARQL query is malformed, or is not allowed."""


class LakeError(MaimlError):
    """A lake cannot be opened, read or written."""


class LakeBusyError(LakeError):
    """Another process is writing to the lake."""


class MaimlWarning(UserWarning):
    """Something odd in the input that did not stop the work."""


class RefusalWarning(MaimlWarning):
    """A file was left out, and the work went on with the others."""


class NoteWarning(MaimlWarning):
    """One of the ``notes`` of a result, repeated so that a program does not overlook it."""


def warn_of_refusals(errors: Iterable[InputError]) -> None:
    for error in errors:
        warnings.warn(f"refused: {error}", RefusalWarning, stacklevel=3)


def warn(source: str, message: str) -> None:
    warnings.warn(f"{source}: {message}", MaimlWarning, stacklevel=2)
