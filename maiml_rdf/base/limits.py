"""Ceilings on what one input may cost, each raised by an environment variable."""

import os
import sys
from dataclasses import dataclass

from maiml_rdf.errors import InputError


@dataclass(frozen=True)
class Limit:
    variable: str
    default: int
    subject: str

    @property
    def value(self) -> int:
        setting = os.environ.get(self.variable, "")
        if not setting:
            return self.default
        if not setting.isdecimal():
            raise InputError(self.variable, f"must be a whole number, not {setting!r}")
        return int(setting)

    def exceeded(self, source: str, line: int | None = None) -> InputError:
        cause = f"{self.subject} exceeds the limit of {self.value:,}"
        return InputError(source, f"{cause}; set {self.variable} to raise it", line)

    def check(self, amount: int, source: str) -> None:
        if amount > self.value:
            raise self.exceeded(source)


FILE_BYTES = Limit("MAIML_RDF_MAX_FILE_BYTES", 1 << 30, "the size in bytes")
BUNDLE_BYTES = Limit("MAIML_RDF_MAX_BUNDLE_BYTES", 16 << 30, "the unpacked size in bytes")
DEPTH = Limit("MAIML_RDF_MAX_DEPTH", 200, "the nesting of elements")
VALUES_IN_FORCE = Limit("MAIML_RDF_MAX_VALUES_IN_FORCE", 5_000_000, "the number of values in force")


def allow_for_depth() -> None:
    """Let the interpreter recurse as deep as the elements may nest."""
    needed = 3 * min(DEPTH.value, 2048) + 400
    if sys.getrecursionlimit() < needed:
        sys.setrecursionlimit(needed)
