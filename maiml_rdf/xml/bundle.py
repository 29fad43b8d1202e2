"""``.maiml.zip`` bundles: one or more MaiML files and the files that they cite."""

import io
import lzma
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from shutil import copyfileobj
from types import TracebackType
from typing import IO, Self

from maiml_rdf.base.files import read_stream, unreadable
from maiml_rdf.base.limits import BUNDLE_BYTES, FILE_BYTES
from maiml_rdf.errors import InputError

MAIML_SUFFIXES = (".maiml", ".mai")
ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")

_UTF8_NAME_FLAG = 0x800
DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


class Bundle:
    """A zip archive opened for reading. Members are never unpacked to disk by their own names."""

    def __init__(self, archive: Path | bytes, source: str, encoding: str | None = None) -> None:
        self.source = source
        with self._reporting_damage():
            self._zip = zipfile.ZipFile(
                io.BytesIO(archive) if isinstance(archive, bytes) else archive
            )
        self._entries = {
            name: entry
            for entry in self._zip.infolist()
            if not _is_clutter(name := _member_name(entry, encoding))
        }
        try:
            BUNDLE_BYTES.check(sum(entry.file_size for entry in self._entries.values()), source)
        except InputError:
            self._zip.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._zip.close()

    @property
    def members(self) -> list[str]:
        """Every file's name, with ``/`` between folders, less what macOS and Windows add."""
        return sorted(self._entries)

    @contextmanager
    def open(self, member: str) -> Iterator[IO[bytes]]:
        with self._reporting_damage():
            stream = self._zip.open(self._entries[member])
        with stream, self._reporting_damage(reading_only=False):
            yield stream

    def read(self, member: str) -> bytes:
        source = f"{self.source}/{member}"
        FILE_BYTES.check(self._entries[member].file_size, source)
        with self.open(member) as stream:
            return read_stream(stream, source)

    @contextmanager
    def _reporting_damage(self, *, reading_only: bool = True) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except DAMAGE as error:
            raise InputError(self.source, f"cannot be unpacked: {error}") from None
        except OSError as error:
            if not reading_only and error.errno:  # the caller's own writing failed
                raise
            raise unreadable(self.source, error) from None


def _member_name(entry: zipfile.ZipInfo, encoding: str | None) -> str:
    name = entry.filename
    if not entry.flag_bits & _UTF8_NAME_FLAG:
        # macOS writes UTF-8 without the flag, and Japanese Windows writes its code page.
        raw = entry.orig_filename.encode("cp437")
        for codec in ("utf-8", encoding or "cp932"):
            try:
                name = raw.decode(codec)
                break
            except (UnicodeError, LookupError):
                continue
    return unicodedata.normalize("NFC", name).replace("\\", "/")


def _is_clutter(name: str) -> bool:
    path = PurePosixPath(name)
    return (
        name.endswith("/")
        or "__MACOSX" in path.parts
        or path.name.startswith("._")
        or path.name in ("", ".DS_Store", "Thumbs.db")
    )


def write_bundle(stream: IO[bytes], members: Mapping[str, bytes | Path]) -> None:
    """Write a bundle whose bytes depend on nothing but ``members``."""
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            entry = zipfile.ZipInfo(_inside(name))
            entry.compress_type = zipfile.ZIP_DEFLATED
            entry.external_attr = 0o644 << 16
            if isinstance(content, bytes):
                archive.writestr(entry, content)
                continue
            entry.file_size = content.stat().st_size
            with content.open("rb") as source, archive.open(entry, "w") as target:
                copyfileobj(source, target)


def _inside(name: str) -> str:
    """``name`` without the steps that would lead out of the folder it is unpacked in."""
    return "/".join(step for step in name.split("/") if step not in ("", ".", ".."))
