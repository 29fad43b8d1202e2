"""The index: the facts of every document, in SQLite.

A document is entered under its graph's name and the options that it was read with. Those two
decide its facts, so an entry is never stale: it is there, or it is made again from the graph.
"""

import hashlib
import json
import sqlite3
import threading
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

import zstandard
from msgspec import DecodeError, Struct, msgpack

from maiml_rdf.base.wording import searchable
from maiml_rdf.errors import LakeError
from maiml_rdf.facts.model import Caption, DocumentFact, Facts, ListFact, RecordFact, TermUse, Value
from maiml_rdf.graph.forward import DERIVATION

FILE_NAME = f"facts-{DERIVATION}.sqlite"
WHOLE_LAKE = ""
"""In place of a graph, for a memo about them all."""

_SCHEMA = """
PRAGMA auto_vacuum = FULL;
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS documents (
    id INTEGER PRIMARY KEY, graph TEXT, options TEXT, vocabulary INTEGER, summary BLOB,
    UNIQUE (graph, options));
CREATE TABLE IF NOT EXISTS parts (
    document INTEGER PRIMARY KEY, caption_text TEXT, captions BLOB, records BLOB, lists BLOB);
CREATE TABLE IF NOT EXISTS vocabularies (id INTEGER PRIMARY KEY, digest BLOB UNIQUE, uses BLOB);
CREATE TABLE IF NOT EXISTS terms (id INTEGER PRIMARY KEY, iri TEXT UNIQUE);
CREATE TABLE IF NOT EXISTS term_values (document INTEGER, term INTEGER, text TEXT, packed BLOB);
CREATE INDEX IF NOT EXISTS values_by_term ON term_values (term, document);
CREATE INDEX IF NOT EXISTS values_by_document ON term_values (document);
CREATE TABLE IF NOT EXISTS uuids (
    uuid TEXT, document INTEGER, PRIMARY KEY (uuid, document)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS memos (
    graph TEXT, name TEXT, text TEXT, PRIMARY KEY (name, graph)) WITHOUT ROWID;
PRAGMA user_version = 1;
COMMIT;
"""
_AMONG = "IN (SELECT value FROM json_each(?))"
_PATIENCE = 120  # seconds; no transaction is held while other work is done
_WORTH_COMPRESSING = 400  # bytes
_COMPRESSED = b"\x28\xb5\x2f\xfd"  # which begins no array of MessagePack

Keys = Mapping[str, str]
"""The graphs of some documents, each with its options as JSON."""

_Fact = TypeVar("_Fact")


class DamagedIndexError(LakeError):
    pass


class Vocabulary(Struct, array_like=True, gc=False):
    """What a document does with its keys. Documents that do the same share one."""

    terms: list[TermUse]
    names: list[TermUse]
    units: list[str]


class _OfThread(threading.local):
    """Making a decompressor takes longer than using it, and no two threads may share one."""

    def __init__(self) -> None:
        self.decompress = zstandard.ZstdDecompressor().decompress


_OF_THREAD = _OfThread()
_SUMMARY, _VOCABULARY = msgpack.Decoder(DocumentFact), msgpack.Decoder(Vocabulary)
_VALUES, _RECORDS = msgpack.Decoder(list[Value]), msgpack.Decoder(list[RecordFact])
_CAPTIONS, _LISTS = msgpack.Decoder(list[Caption]), msgpack.Decoder(list[ListFact])


class PackedFacts(NamedTuple):
    """A document's rows. Workers pack them, which leaves the index's one writer little to do."""

    graph: str
    options: str
    summary: bytes
    vocabulary: bytes
    parts: tuple[str, bytes, bytes, bytes]
    values: list[tuple[str, str, bytes]]
    uuids: list[str]

    def unpack(self) -> Facts:
        """As much as readings are made from."""
        _, captions, records, _ = self.parts
        return Facts(
            self.graph,
            _SUMMARY.decode(self.summary),
            _unpack(_RECORDS, records),
            {term: _unpack(_VALUES, packed) for term, _, packed in self.values},
            captions=_unpack(_CAPTIONS, captions),
        )


def options_key(options: Mapping[str, object]) -> str:
    return json.dumps(options, sort_keys=True) if options else ""


def pack_facts(facts: Facts, options: Mapping[str, object]) -> PackedFacts:
    compressor = zstandard.ZstdCompressor(write_checksum=True)

    def pack(content: object) -> bytes:
        packed = msgpack.encode(content)
        return compressor.compress(packed) if len(packed) > _WORTH_COMPRESSING else packed

    def text(found: Iterable[Value | Caption]) -> str:
        return searchable("\n".join(dict.fromkeys(each.text for each in found)))

    captions = facts.captions or []
    values = {use.term: facts.values.get(use.term, []) for use in facts.terms}
    return PackedFacts(
        facts.graph,
        options_key(options),
        msgpack.encode(facts.document),
        pack(Vocabulary(facts.terms, facts.names, facts.units)),
        (text(captions), pack(captions), pack(facts.records), pack(facts.lists)),
        [(term, text(own), pack(own)) for term, own in values.items()],
        facts.uuids,
    )


class IndexReader:
    """Reads some documents, as they are at one moment."""

    def __init__(self, database: sqlite3.Connection, keys: Keys) -> None:
        self._database = database
        rows = database.execute(
            f"SELECT id, graph, options FROM documents WHERE graph {_AMONG}", _listed(keys)
        )
        self._ids = {graph: id for id, graph, options in rows if keys[graph] == options}
        self._graphs = {id: graph for graph, id in self._ids.items()}
        self.missing = [graph for graph in keys if graph not in self._ids]

    def documents(self) -> dict[str, Facts]:
        """With their runs, and nothing else yet."""
        query = f"SELECT graph, summary FROM documents WHERE id {_AMONG}"
        rows = self._database.execute(query, _listed(self._graphs))
        return {graph: Facts(graph, _SUMMARY.decode(summary)) for graph, summary in rows}

    def add_values(self, documents: Collection[Facts], terms: Collection[str] | None) -> None:
        """Those of ``terms``, or of all."""
        by_id = self._by_id(documents)
        query = "SELECT document, iri, packed FROM term_values JOIN terms ON terms.id = term"
        if terms is None:
            rows = self._database.execute(f"{query} WHERE document {_AMONG}", _listed(by_id))
        else:
            # A + keeps SQLite from the index that would find the more rows.
            document, term = (
                ("document", "+iri") if len(terms) > len(by_id) else ("+document", "iri")
            )
            query = f"{query} WHERE {document} {_AMONG} AND {term} {_AMONG}"
            rows = self._database.execute(query, (*_listed(by_id), *_listed(terms)))
        for id, iri, packed in rows:
            by_id[id].values[iri] = _unpack(_VALUES, packed)

    def add_records(self, documents: Collection[Facts]) -> None:
        for facts, packed in self._parts(documents, "records"):
            facts.records = _unpack(_RECORDS, packed)

    def add_captions(self, documents: Collection[Facts]) -> None:
        for facts, packed in self._parts(documents, "captions"):
            facts.captions = _unpack(_CAPTIONS, packed)

    def add_lists(self, documents: Collection[Facts]) -> None:
        for facts, packed in self._parts(documents, "lists"):
            facts.lists = _unpack(_LISTS, packed)

    def vocabularies(self) -> list[tuple[Vocabulary, list[str]]]:
        """Each with the graphs of the documents that share it."""
        graphs = defaultdict(list)
        query = f"SELECT vocabulary, graph FROM documents WHERE id {_AMONG} ORDER BY graph"
        for vocabulary, graph in self._database.execute(query, _listed(self._graphs)):
            graphs[vocabulary].append(graph)
        query = f"SELECT id, uses FROM vocabularies WHERE id {_AMONG}"
        found = dict(self._database.execute(query, _listed(graphs)))
        return [(_unpack(_VOCABULARY, found[id]), own) for id, own in graphs.items()]

    def terms(self) -> set[str]:
        """Those that the documents use as keys."""
        uses = f"SELECT 1 FROM term_values WHERE term = terms.id AND +document {_AMONG}"
        query = f"SELECT iri FROM terms WHERE EXISTS ({uses})"
        return {iri for (iri,) in self._database.execute(query, _listed(self._graphs))}

    def graphs_using(self, terms: Collection[str]) -> dict[str, set[str]]:
        """For each of the terms, the documents that use it as a key."""
        query = f"SELECT iri, document FROM terms JOIN term_values ON term = id WHERE iri {_AMONG}"
        found = defaultdict(set)
        for term, id in self._database.execute(query, _listed(terms)):
            if id in self._graphs:
                found[term].add(self._graphs[id])
        return dict(found)

    def terms_holding(self, words: Sequence[str]) -> dict[str, set[str]]:
        """For each graph, the terms among whose values every one of the words stands."""
        tests = " AND ".join(["instr(text, ?)"] * len(words))
        query = f"SELECT document, iri FROM term_values JOIN terms ON terms.id = term WHERE {tests}"
        found = defaultdict(set)
        for id, term in self._database.execute(query, words):
            if id in self._graphs:
                found[self._graphs[id]].add(term)
        return found

    def captioned_with(self, words: Sequence[str]) -> set[str]:
        """The graphs among whose captions every one of the words stands."""
        tests = " AND ".join(["instr(caption_text, ?)"] * len(words))
        rows = self._database.execute(f"SELECT document FROM parts WHERE {tests}", words)
        return {self._graphs[id] for (id,) in rows if id in self._graphs}

    def graphs_with_uuid(self, start: str) -> dict[str, set[str]]:
        """For each UUID that begins so, the documents that have or cite it."""
        query = "SELECT uuid, document FROM uuids WHERE uuid BETWEEN ? AND ?"
        found = defaultdict(set)
        for uuid, id in self._database.execute(query, (start, f"{start}~")):
            if id in self._graphs:
                found[uuid].add(self._graphs[id])
        return dict(found)

    def memos(self, name: str) -> dict[str, str]:
        """What `Index.remember` was told under ``name``, by graph."""
        rows = self._database.execute("SELECT graph, text FROM memos WHERE name = ?", (name,))
        return {graph: text for graph, text in rows if graph in self._ids or graph == WHOLE_LAKE}

    def _by_id(self, documents: Iterable[Facts]) -> dict[int, Facts]:
        return {self._ids[facts.graph]: facts for facts in documents}

    def _parts(self, documents: Iterable[Facts], column: str) -> Iterator[tuple[Facts, bytes]]:
        by_id = self._by_id(documents)
        query = f"SELECT document, {column} FROM parts WHERE document {_AMONG}"
        return ((by_id[id], part) for id, part in self._database.execute(query, _listed(by_id)))


class Index:
    """Any number of processes and threads may use one, since each use has its own connection."""

    def __init__(self, folder: Path, lake: str, *, is_writable: bool = True) -> None:
        self.path = folder / FILE_NAME
        self.is_writable = is_writable
        self._lake = lake

    @contextmanager
    def reading(self, keys: Keys) -> Iterator[IndexReader]:
        with self._transaction("BEGIN") as database:
            yield IndexReader(database, keys)

    def add(self, documents: Iterable[PackedFacts]) -> None:
        with self._transaction("BEGIN IMMEDIATE") as database:
            terms = dict(database.execute("SELECT iri, id FROM terms"))
            for packed in documents:
                _insert(database, packed, terms)

    def remember(self, name: str, texts: Mapping[str, str]) -> None:
        """Keep what was slow to work out about some documents, for as long as they are here."""
        with self._transaction("BEGIN IMMEDIATE") as database:
            rows = ((graph, name, text) for graph, text in texts.items())
            database.executemany("INSERT OR REPLACE INTO memos VALUES (?, ?, ?)", rows)

    def keep_only(self, keys: Keys) -> None:
        """Nothing of the other documents is left in the file, and their room is given back."""
        for path in self.path.parent.glob("facts-*"):
            if not path.name.startswith(FILE_NAME):  # that of another release
                path.unlink(missing_ok=True)
        with self._transaction("BEGIN IMMEDIATE") as database:
            rows = database.execute("SELECT id, graph, options FROM documents").fetchall()
            gone = [(id, graph) for id, graph, options in rows if keys.get(graph) != options]
            if not gone:
                return
            ids, graphs = (_listed(each) for each in zip(*gone, strict=True))
            for table in ("term_values", "parts", "uuids"):
                database.execute(f"DELETE FROM {table} WHERE document {_AMONG}", ids)
            database.execute(f"DELETE FROM documents WHERE id {_AMONG}", ids)
            database.execute(f"DELETE FROM memos WHERE graph {_AMONG}", graphs)
            database.execute("DELETE FROM memos WHERE graph = ?", (WHOLE_LAKE,))
            database.execute(
                "DELETE FROM vocabularies WHERE id NOT IN (SELECT vocabulary FROM documents)"
            )
            database.execute(
                "DELETE FROM terms WHERE NOT EXISTS (SELECT 1 FROM term_values WHERE term = id)"
            )

    def delete(self) -> None:
        for path in self.path.parent.glob("facts-*"):
            path.unlink(missing_ok=True)

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        if self.is_writable:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        address = f"{self.path.as_uri()}?mode={'rwc' if self.is_writable else 'ro'}"
        try:
            with closing(
                sqlite3.connect(address, uri=True, timeout=_PATIENCE, isolation_level=None)
            ) as database:
                if database.execute("PRAGMA user_version").fetchone() == (0,):
                    database.executescript(_SCHEMA)
                database.execute("PRAGMA secure_delete = ON")
                database.execute(begin)
                yield database
                database.execute("COMMIT")
        except (sqlite3.DatabaseError, DecodeError, zstandard.ZstdError) as error:
            name = getattr(error, "sqlite_errorname", "")
            if any(each in name for each in ("BUSY", "FULL", "IOERR", "READONLY", "CANTOPEN")):
                action = "read" if begin == "BEGIN" else "written"
                raise LakeError(f"{self._lake}: the lake cannot be {action}: {error}") from None
            cause = f"its index is damaged ({error}); `lake rebuild` makes it again"
            raise DamagedIndexError(f"{self._lake}: {cause}") from None


def _insert(database: sqlite3.Connection, packed: PackedFacts, terms: dict[str, int]) -> None:
    run, key = database.execute, (packed.graph, packed.options)
    if run("SELECT 1 FROM documents WHERE graph = ? AND options = ?", key).fetchone():
        return
    digest = hashlib.sha256(packed.vocabulary).digest()
    run("INSERT OR IGNORE INTO vocabularies VALUES (NULL, ?, ?)", (digest, packed.vocabulary))
    (vocabulary,) = run("SELECT id FROM vocabularies WHERE digest = ?", (digest,)).fetchone()
    row = *key, vocabulary, packed.summary
    id = run("INSERT INTO documents VALUES (NULL, ?, ?, ?, ?)", row).lastrowid
    run("INSERT INTO parts VALUES (?, ?, ?, ?, ?)", (id, *packed.parts))
    for term, _, _ in packed.values:
        if term not in terms:
            terms[term] = run("INSERT INTO terms VALUES (NULL, ?)", (term,)).lastrowid or 0
    values = ((id, terms[term], text, blob) for term, text, blob in packed.values)
    database.executemany("INSERT INTO term_values VALUES (?, ?, ?, ?)", values)
    database.executemany("INSERT INTO uuids VALUES (?, ?)", ((uuid, id) for uuid in packed.uuids))


def _unpack(decoder: "msgpack.Decoder[_Fact]", packed: bytes) -> _Fact:
    return decoder.decode(_OF_THREAD.decompress(packed) if packed[:4] == _COMPRESSED else packed)


def _listed(items: Iterable[object]) -> tuple[str]:
    """The parameter of `_AMONG`."""
    return (json.dumps(list(items)),)
