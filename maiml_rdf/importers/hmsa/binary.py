"""The ``.hmsa`` half of a pair: finding it, checking it and reading blocks of it."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maiml_rdf.base.files import blocks, digest, unreadable
from maiml_rdf.errors import InputError
from maiml_rdf.importers.elements import attribute, find, text
from maiml_rdf.importers.source import BINARY_SUFFIX, XmlSource, other_half

UID_BYTES = 8


class Binary:
    def __init__(self, source: XmlSource) -> None:
        if source.file.path is None:
            cause = "HMSA is a pair of files; give the path of the .xml half, not its content"
            raise InputError(source.file.name, cause)
        self._source = source
        self.path = other_half(source.file.path, BINARY_SUFFIX)
        self._check_uid()
        self.size = self.path.stat().st_size
        source.stored_bytes += self.size

    def read(self, offset: int, count: int, item: np.dtype[Any]) -> NDArray[Any]:
        try:
            return np.fromfile(self.path, item, count, offset=offset)
        except OSError as error:
            raise unreadable(str(self.path), error) from None

    def _check_uid(self) -> None:
        root = self._source.root
        stated = attribute(root, "UID") or ""
        if not re.fullmatch("[0-9A-Fa-f]{16}", stated):
            raise self._source.error(root, f"the UID must be 16 hex digits, not {stated!r}")
        found = self.read(0, UID_BYTES, np.dtype("u1")).tobytes()
        # A writer that holds the UID as a 64-bit integer stores its bytes in reverse.
        if bytes.fromhex(stated) not in (found, found[::-1]):
            raise self._source.error(
                root,
                f"{self.path.name} is not its partner: it begins with the UID "
                f"{found.hex().upper() or '(none)'}, not {stated}; put the right file beside it",
            )

    def check_checksum(self) -> None:
        checksum = find(self._source.root, "Header", "Checksum")
        stated = text(checksum)
        if checksum is None or stated is None:
            return
        algorithm = (attribute(checksum, "Algorithm") or "").upper()
        if algorithm in ("SHA-1", "SHA1"):
            matches = digest(self.path, "sha1").hex() == stated.lower()
        elif algorithm == "SUM32":
            total = sum(int(np.frombuffer(b, "u1").sum(dtype="u8")) for b in blocks(self.path))
            matches = f"{total % 2**32:08x}" == stated.lower().zfill(8)[-8:]
        else:
            self._source.warn(checksum, f"a checksum of the kind {algorithm!r} cannot be checked")
            return
        if not matches:
            message = f"the {algorithm} checksum does not match: {self.path.name} has changed"
            self._source.warn(checksum, message)
