"""Reading a file within the size limit, writing one whole or not at all, and the shipped files."""

import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, BinaryIO

from maiml_rdf.base.limits import FILE_BYTES
from maiml_rdf.errors import InputError


def unreadable(source: str, error: OSError) -> InputError:
    return InputError(source, f"cannot be read: {error.strerror or error}")


def read_file(path: Path) -> bytes:
    try:
        FILE_BYTES.check(path.stat().st_size, str(path))
        return path.read_bytes()
    except OSError as error:
        raise unreadable(str(path), error) from None


def read_stream(stream: IO[bytes], source: str) -> bytes:
    data = bytearray()
    while block := stream.read(1 << 20):
        if isinstance(block, str):
            raise InputError(source, "is open as text; open it in binary mode")
        data += block
        FILE_BYTES.check(len(data), source)
    return bytes(data)


def blocks(path: Path) -> Iterator[bytes]:
    """A file of any size, a little at a time."""
    try:
        with path.open("rb") as stream:
            while block := stream.read(1 << 20):
                yield block
    except OSError as error:
        raise unreadable(str(path), error) from None


def digest(path: Path, algorithm: str) -> bytes:
    state = hashlib.new(algorithm, usedforsecurity=False)
    for block in blocks(path):
        state.update(block)
    return state.digest()


@contextmanager
def write_whole(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces ``path`` only if the block ends without an error."""
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        with path.open("wb") as stream:
            yield stream
        return
    target = path.resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        if error.filename in (None, str(draft)):
            error.filename = str(path)
        raise
    finally:
        if draft.exists():
            draft.unlink()


_PACKAGE = Path(__file__).parent.parent
# The wheel carries the folders inside the package; a checkout keeps them beside it.
_HOME = _PACKAGE if (_PACKAGE / "ontology").is_dir() else _PACKAGE.parent

ONTOLOGY = _HOME / "ontology"
SHAPES = _HOME / "shapes"
