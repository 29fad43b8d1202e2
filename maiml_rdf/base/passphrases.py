"""Where a passphrase comes from. It is never an argument of a command."""

import os
from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

from maiml_rdf.errors import MaimlError

PASSPHRASE_VARIABLE = "MAIML_RDF_PASSPHRASE"

PassphraseSource: TypeAlias = str | Callable[[], str] | None
"""The passphrase itself; or a function that asks for it, if the environment has none."""


class Passphrase:
    def __init__(self, source: PassphraseSource) -> None:
        self._source = source

    @property
    def is_at_hand(self) -> bool:
        """Whether it can be had without asking."""
        return bool(self._given)

    def __call__(self) -> bytes:
        return self._bytes

    @property
    def _given(self) -> str:
        source = self._source
        return source if isinstance(source, str) else os.environ.get(PASSPHRASE_VARIABLE, "")

    @cached_property
    def _bytes(self) -> bytes:
        text = self._given or (self._source() if callable(self._source) else "")
        if not text:
            raise MaimlError(f"a passphrase is needed; put it in {PASSPHRASE_VARIABLE}")
        try:
            return text.encode(errors="surrogateescape")
        except UnicodeError:
            raise MaimlError("the passphrase is not valid Unicode") from None
