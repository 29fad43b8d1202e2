"""Sorting the quads of a dump, in whatever order they come, into a scratch file per document."""

import base64
import hashlib
import json
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from pyoxigraph import Literal, NamedNode, Quad

from maiml_rdf.base.namespaces import FILE, MAIML, RDF, THESAURUS_GRAPH
from maiml_rdf.errors import InputError
from maiml_rdf.graph.write.stated import STATED_PREDICATES
from maiml_rdf.lake.dump.description import DATASETS, FORMAT_VERSION, SOURCE, TITLE, VERSION
from maiml_rdf.lake.dump.reading import rdf_syntax, read_quads
from maiml_rdf.lake.dump.writing import BYTES, CONTENT
from maiml_rdf.sources.candidates import SourceCandidate
from maiml_rdf.store.receipts import RECEIPT, Receipt
from maiml_rdf.xml.bundle import MAIML_SUFFIXES
from maiml_rdf.xml.schema import link_name

ELSEWHERE = "elsewhere"
"""The scratch file for subjects that name no document, such as nodes that an editor added."""

_STATED = {NamedNode(MAIML + link_name(name)) for name in STATED_PREDICATES - {"fileName"}}
_TYPE, _FILE = NamedNode(f"{RDF}type"), NamedNode(f"{MAIML}File")
_OF_DUMPS = {RECEIPT, BYTES, SOURCE, TITLE, VERSION}
_SHA256 = re.compile("[0-9a-f]{64}")
_DOCUMENT = re.compile(f"{FILE}({_SHA256.pattern})")
_PIECE = re.compile(f"{CONTENT}({_SHA256.pattern})#([0-9]{{1,9}})")
_FILE_NAME = re.compile(r"[^./\\:\x00-\x1f][^/\\:\x00-\x1f]{0,200}")
_CHARACTERS_HELD = 8 << 20


class Unpacked:
    """A file of RDF. If it could not be read to its end, it gives nothing but its ``error``."""

    def __init__(self, file: SourceCandidate, syntax: str, folder: Path) -> None:
        self.file = file
        self.folder = folder
        self.error: InputError | None = None
        self.roots: set[str] = set()
        """Each ``maiml:File``."""
        self.receipts: list[Receipt] = []
        self.thesaurus: dict[str, bytes] = {}
        self._pieces: defaultdict[str, set[int]] = defaultdict(set)
        self._sources: set[str] = set()
        self._titles: defaultdict[str, set[str]] = defaultdict(set)
        folder.mkdir()
        try:
            with file.local() as path:
                self._sort(read_quads(path, syntax, file.name))
            self._assemble()
        except InputError as error:
            self.error = error

    def _sort(self, quads: Iterator[Quad]) -> None:
        held: defaultdict[str, list[str]] = defaultdict(list)
        size = 0
        for quad in quads:
            predicate = quad.predicate
            if predicate in _OF_DUMPS:
                self._note(quad)
            if predicate not in _STATED:
                if predicate != _TYPE or quad.object != _FILE:
                    continue
                if isinstance(root := quad.subject, NamedNode):
                    self.roots.add(root.value)
            line = f"{quad.triple} .\n"
            held[scratch_name(line[1:80])].append(line)
            size += len(line)
            if size > _CHARACTERS_HELD:
                self._flush(held)
                size = 0
        self._flush(held)

    def _flush(self, held: dict[str, list[str]]) -> None:
        while held:
            name, lines = held.popitem()
            with (self.folder / f"{name}.nt").open("ab") as stream:
                stream.write("".join(lines).encode())

    def _note(self, quad: Quad) -> None:
        subject, predicate, value = quad.triple
        if not (isinstance(subject, NamedNode) and isinstance(value, NamedNode | Literal)):
            return
        if predicate == RECEIPT:
            self.receipts.append(self._receipt(subject.value, value.value))
        elif predicate == BYTES and (piece := _PIECE.fullmatch(subject.value)):
            try:
                data = base64.b64decode(value.value)
            except ValueError:
                return  # its file then fails its hash
            (self.folder / f"{piece[1]}-{int(piece[2])}").write_bytes(data)
            self._pieces[piece[1]].add(int(piece[2]))
        elif predicate == SOURCE and subject.value == THESAURUS_GRAPH:
            self._sources.add(value.value)
        elif predicate == TITLE and subject.value.startswith(CONTENT):
            self._titles[subject.value].add(value.value)
        elif predicate == VERSION and subject.value.startswith(DATASETS):
            self._check_version(value.value)

    def _check_version(self, version: str) -> None:
        if version != str(FORMAT_VERSION):
            cause = f"is a dump of format version {version}, and this release reads"
            raise InputError(self.file.name, f"{cause} {FORMAT_VERSION}; upgrade maiml-rdf")

    def _receipt(self, graph: str, text: str) -> Receipt:
        try:
            stated = json.loads(text)
            receipt = Receipt(
                graph,
                **{name: stated[name] for name in ("path", "sha256", "document_sha256", "member")},
                attachments=dict(stated["attachments"]),
                options=dict(stated["options"]),
            )
            hashes = (receipt.sha256, receipt.document_sha256, *receipt.attachments.values())
            names = (receipt.path, receipt.member or "", *receipt.attachments)
            if all(map(_SHA256.fullmatch, hashes)) and "\0" not in "".join(names):
                return receipt
        except (ValueError, KeyError, TypeError, RecursionError):
            pass
        cause = f"the maiml:receipt of <{graph}> is damaged; dump the lake again"
        raise InputError(self.file.name, cause)

    def _assemble(self) -> None:
        """Leave each file whose pieces have the hash that they claim under that hash."""
        (self.folder / hashlib.sha256().hexdigest()).touch()
        for sha256, numbers in self._pieces.items():
            digest, whole = hashlib.sha256(), self.folder / sha256
            with whole.open("wb") as stream:
                for piece in (self.folder / f"{sha256}-{number}" for number in sorted(numbers)):
                    digest.update(data := piece.read_bytes())
                    stream.write(data)
                    piece.unlink()
            if digest.hexdigest() != sha256:
                whole.unlink()
        for content in sorted(self._sources):
            sha256, names = content.removeprefix(CONTENT), self._titles[content]
            is_whole = _SHA256.fullmatch(sha256) and (self.folder / sha256).exists()
            if not (is_whole and names and all(map(_FILE_NAME.fullmatch, names))):
                cause = "a file of its thesaurus is damaged; copy it or dump the lake again"
                raise InputError(self.file.name, cause)
            self.thesaurus |= dict.fromkeys(names, (self.folder / sha256).read_bytes())


def scratch_name(node: str) -> str:
    document = _DOCUMENT.match(node)
    return document[1] if document else ELSEWHERE


@contextmanager
def unpacking(
    found: Sequence[SourceCandidate],
) -> Iterator[tuple[list[SourceCandidate], list[Unpacked]]]:
    """The files that are not RDF, and those that are. Only a file that was named can be RDF."""
    others, dumps = [], []
    with tempfile.TemporaryDirectory(prefix="maiml-rdf-") as scratch:
        for number, file in enumerate(found):
            may_be_rdf = file.expected and not file.name.lower().endswith((*MAIML_SUFFIXES, ".zip"))
            if may_be_rdf and (syntax := rdf_syntax(file)):
                dumps.append(Unpacked(file, syntax, Path(scratch, str(number))))
            else:
                others.append(file)
        yield others, dumps
