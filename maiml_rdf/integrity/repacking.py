"""Reading a file or bundle, and writing it again with some of its documents changed."""

import os
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import IO, TypeAlias, TypeVar

from maiml_rdf.base.files import read_file, read_stream, write_whole
from maiml_rdf.base.options import Location, Options
from maiml_rdf.errors import InputError, warn
from maiml_rdf.integrity.cited_files import NotAtHandError, beside
from maiml_rdf.integrity.signatures import warn_if_broken
from maiml_rdf.sources.documents import Document, Source, read_documents, source_name
from maiml_rdf.xml.bundle import MAIML_SUFFIXES, Bundle, write_bundle
from maiml_rdf.xml.citations import NO_UUID, Citation, cite, digest_of
from maiml_rdf.xml.insertions import find_member, insertions

Output: TypeAlias = Location | IO[bytes]
_Result = TypeVar("_Result")


class Repacker:
    """``keys`` are the other files that are read, none of which ``output`` may replace."""

    def __init__(
        self, source: Source, output: Output, options: Options, keys: Iterable[Location | None]
    ) -> None:
        self.name = source_name(source)
        self._options = options
        self._output = Path(output) if isinstance(output, str | os.PathLike) else output
        self._content: Path | bytes
        if isinstance(source, str | os.PathLike) and Path(source).is_fifo():
            self._content = read_file(Path(source))  # it can be read only once
        elif isinstance(source, str | os.PathLike):
            self._content = Path(source)
        else:
            self._content = source if isinstance(source, bytes) else read_stream(source, self.name)
        self.documents = read_documents(self._content, options, self.name)
        self.attachments = self.documents[0].attachments
        self._is_bundle = self.documents[0].member is not None
        if isinstance(self._output, Path):
            path = self._content if isinstance(self._content, Path) else None
            self._check(self._output, [path, *self.documents[0].companions, *keys])

    def members_cited(self) -> dict[str, Document]:
        """Each member of the bundle that a document inserts, with such a document."""
        members = {*self.attachments, *(each.member for each in self.documents if each.member)}
        return {
            member: document
            for document in self.documents
            for insertion in insertions(document.root)
            if (member := find_member(insertion.target, document.member or "", members))
        }

    def read_files(self, read: Callable[[IO[bytes], str], _Result]) -> dict[str, _Result]:
        """Of each attachment of a bundle, or of each file beside a lone document that it cites."""
        results = {}
        if self._is_bundle:
            with Bundle(self._content, self.name, self._options.encoding) as bundle:
                for member in self.attachments:
                    with bundle.open(member) as stream:
                        results[member] = read(stream, member)
        elif isinstance(self._content, Path):
            opener = beside(self._content)
            for uri in dict.fromkeys(each.target for each in insertions(self.documents[0].root)):
                with suppress(NotAtHandError, OSError), opener(uri) as stream:
                    results[uri] = read(stream, uri)
        return results

    def keep_attachments(self, is_wanted: Callable[[str], bool]) -> None:
        self.attachments = tuple(filter(is_wanted, self.attachments))

    def warn_of_broken_insertions(self, revised: Collection[str | None]) -> None:
        for member, citing in self.members_cited().items():
            if member in revised:
                warn(citing.source, f"it states the hash of {member}, which is now a revision")

    def write(self, changed: Mapping[str | None, bytes]) -> None:
        """``changed`` holds the new text of documents, by their `Document.member`."""
        texts = {each.member: changed.get(each.member, each.data) for each in self.documents}
        if not self._is_bundle:
            with self._stream() as stream:
                stream.write(texts[None])
            return
        documents = {name: text for name, text in texts.items() if name}
        with tempfile.TemporaryDirectory(prefix="maiml-rdf-") as scratch:

            def unpack(attachment: IO[bytes], _: str) -> Path:
                with tempfile.NamedTemporaryFile(dir=scratch, delete=False) as copy:
                    shutil.copyfileobj(attachment, copy)
                return Path(copy.name)

            attachments = self.read_files(unpack)
            with self._stream() as stream:
                write_bundle(stream, {**documents, **attachments})

    def _stream(self) -> AbstractContextManager[IO[bytes]]:
        output = self._output
        return write_whole(output) if isinstance(output, Path) else nullcontext(output)

    def _check(self, output: Path, inputs: Iterable[Location | None]) -> None:
        if output.is_dir():
            raise InputError(str(output), "is a folder; name a file")
        if self._is_bundle and output.name.lower().endswith(MAIML_SUFFIXES):
            raise InputError(str(output), f"{self.name} is a bundle, so name a .maiml.zip")
        if not self._is_bundle and output.suffix.lower() == ".zip":
            raise InputError(str(output), f"{self.name} is not a bundle, so name a .maiml")
        for file in filter(None, inputs):
            if output.is_file() and os.path.isfile(file) and output.samefile(file):  # noqa: PTH113
                cause = "is both the input and the output; name another output"
                raise InputError(os.fspath(file), cause)


def as_source(document: Document) -> Citation | None:
    """How a revision will cite ``document``. Call it before any change."""
    warn_if_broken(document.root, document.data, document.source)
    citation = cite(document.root, digest_of([document.data], "SHA-256"))
    if citation is None:
        warn(document.source, NO_UUID)
    return citation
