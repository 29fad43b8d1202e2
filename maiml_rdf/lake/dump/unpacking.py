"""Sorting the quads of a dump, in whatever order they come, into a scratch file per document."""

import base64
import hashlib
import json
import re
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeGuard

from pyoxigraph import Literal, NamedNode, Quad

from maiml_rdf.base.namespaces import FILE, HOME, LAB_GRAPHS, MAIML, PREFIXES, RDF, THESAURUS_GRAPH
from maiml_rdf.errors import InputError
from maiml_rdf.graph.derive.provenance import DERIVED_PROV
from maiml_rdf.graph.write.stated import STATED_PREDICATES
from maiml_rdf.lake.dump.description import DATASETS, FORMAT_VERSION, SOURCE, TITLE, VERSION
from maiml_rdf.lake.dump.reading import rdf_syntax, read_quads
from maiml_rdf.lake.dump.writing import BYTES, CONTENT
from maiml_rdf.sources.candidates import SourceCandidate
from maiml_rdf.store.catalogue import ADDITION, AddedGraph
from maiml_rdf.store.receipts import RECEIPT, Receipt
from maiml_rdf.xml.bundle import MAIML_SUFFIXES
from maiml_rdf.xml.schema import link_name

ELSEWHERE = "elsewhere"
"""The scratch file for subjects that name no document, such as nodes that an editor added."""

_STATED = {NamedNode(MAIML + link_name(name)) for name in STATED_PREDICATES - {"fileName"}}
_TYPE, _FILE = NamedNode(f"{RDF}type"), NamedNode(f"{MAIML}File")
_OF_DUMPS = {RECEIPT, ADDITION, BYTES, SOURCE, TITLE, VERSION}
_DERIVED = {
    *(NamedNode(PREFIXES["prov"] + name) for name in DERIVED_PROV),
    *(NamedNode(PREFIXES["qudt"] + name) for name in ("numericValue", "hasUnit")),
    NamedNode(f"{RDF}value"),
}
_OUR_CLASSES = (f"<{MAIML}", f"<{PREFIXES['prov']}")
_OF_VOCABULARIES = (
    *("http://www.w3.org/", "http://purl.org/dc/", "http://rdfs.org/ns/void#"),
    *(PREFIXES["qudt"], "https://w3id.org/sssom/"),
)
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
        self.additions: list[AddedGraph] = []
        self._is_dump = False
        self._foreign: Counter[tuple[str, bool]] = Counter()
        """By graph, and by whether a dump's own vocabularies could have said such a thing."""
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

    @property
    def foreign_triples(self) -> int:
        """How many maiml-rdf would not have written, outside the graphs that a lab added."""
        added = {each.graph for each in self.additions}
        return sum(
            count
            for (graph, is_of_vocabulary), count in self._foreign.items()
            if graph not in added and not (is_of_vocabulary and self._is_dump)
        )

    def scratch_of(self, graph: str) -> Path:
        """The triples of a named graph that is not one of maiml-rdf's."""
        return self.folder / f"{_graph_scratch_name(graph)}.nt"

    def _sort(self, quads: Iterator[Quad]) -> None:
        held: defaultdict[str, list[str]] = defaultdict(list)
        of_labs: dict[object, str] = {}
        size = 0
        for quad in quads:
            predicate, name = quad.predicate, quad.graph_name
            if name not in of_labs:
                of_labs[name] = name.value if _may_be_a_labs(name) else ""
            if graph := of_labs[name]:
                held[_graph_scratch_name(graph)].append(line := f"{quad.triple} .\n")
                size += len(line)
            if predicate in _OF_DUMPS:
                self._note(quad)
            if predicate in _STATED or (predicate == _TYPE and quad.object == _FILE):
                if predicate == _TYPE and isinstance(root := quad.subject, NamedNode):
                    self.roots.add(root.value)
                line = f"{quad.triple} .\n"
                held[scratch_name(line[1:80])].append(line)
                size += len(line)
            elif _is_foreign(quad):
                is_general = not (graph or str(quad.subject).startswith((f"<{FILE}", "<urn:uuid:")))
                self._foreign[
                    graph, is_general and predicate.value.startswith(_OF_VOCABULARIES)
                ] += 1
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
        elif predicate == ADDITION:
            self.additions.append(self._addition(subject.value, value.value))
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
        self._is_dump = True
        if version not in map(str, range(1, FORMAT_VERSION + 1)):
            cause = f"is a dump of format version {version}, and this release reads up to"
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

    def _addition(self, graph: str, text: str) -> AddedGraph:
        try:
            stated = json.loads(text)
            return AddedGraph(graph, str(stated["path"]), stated["sha256"], int(stated["triples"]))
        except (ValueError, KeyError, TypeError, RecursionError):
            cause = f"the maiml:addition of <{graph}> is damaged; dump the lake again"
            raise InputError(self.file.name, cause) from None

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


def _may_be_a_labs(name: object) -> TypeGuard[NamedNode]:
    return isinstance(name, NamedNode) and (
        name.value.startswith(LAB_GRAPHS) or not name.value.startswith((FILE, HOME))
    )


def _is_foreign(quad: Quad) -> bool:
    if quad.predicate == _TYPE:
        return not str(quad.object).startswith(_OUR_CLASSES)
    return not (quad.predicate.value.startswith(MAIML) or quad.predicate in _DERIVED)


def _graph_scratch_name(graph: str) -> str:
    return f"graph-{hashlib.sha256(graph.encode()).hexdigest()}"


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
