"""Stores that lack a part of their lake, and refuse a query about that part."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from pathlib import Path

from pyoxigraph import NamedNode, Quad, QuerySolution, RdfFormat, parse

from maiml_rdf.base.files import ONTOLOGY
from maiml_rdf.base.namespaces import FILE, MAIML, PREFIXES, RDF, VENDOR
from maiml_rdf.errors import QueryError, warn
from maiml_rdf.graph.derive.provenance import DERIVED_PROV
from maiml_rdf.rdf import sparql
from maiml_rdf.rdf.labels import short_iri
from maiml_rdf.rdf.patterns import Connector, QueryPatterns, TriplePattern, read_patterns
from maiml_rdf.rdf.serialising import Answer
from maiml_rdf.readings.rdf import OF_A_READING, OF_A_RUN, READING_TERMS, is_of_readings
from maiml_rdf.store.backend import Dataset, Snapshot

_TYPE, _SKOS = f"{RDF}type", PREFIXES["skos"]
_OF_A_FILE = {MAIML + name for name in ("fileName", "path", "sha256", "receipt")}
_TO_A_FILES_NODE = {MAIML + name for name in ("run", "runFile", "readFrom")}
_TO_A_CONCEPT = {MAIML + name for name in ("concept", "technique", "about")}
_LOADED = {
    *READING_TERMS,
    *_OF_A_FILE,
    *(MAIML + name for name in ("means", "readAs", "valueReadAs", "ControlledValue")),
    *(MAIML + name for name in ("atomicNumber", "AddedGraph", "addition")),
    *(MAIML + name for name in ("vocabularyState", "loadedFrom")),
}
_REMEDY = "ask of readings instead, or load the files' graphs with `lake rebuild --full`"


class _CheckedSnapshot(Snapshot):
    def __init__(self, store: Snapshot) -> None:
        self._store = store

    def query(
        self, text: str, dataset: Dataset | None = None, *, allow_service: bool = False
    ) -> Answer:
        sparql.check(text, allow_service=allow_service)
        sparql.variables(text)  # a syntax error comes first
        self._check(text, dataset)
        return self._store.query(text, dataset, allow_service=allow_service)

    def select(self, text: str) -> Iterator[QuerySolution]:
        """Our own queries know what is loaded."""
        return self._store.select(text)

    def quads(self, graph: str) -> Iterable[Quad]:
        return self._store.quads(graph)

    def attachment(self, sha256: str) -> Path:
        return self._store.attachment(sha256)

    @abstractmethod
    def _check(self, query: str, dataset: Dataset | None) -> None: ...


class FirstFormatSnapshot(_CheckedSnapshot):
    """That of a server which no writer has migrated: it has the files' graphs, and no readings."""

    def _check(self, query: str, dataset: Dataset | None) -> None:
        if any(iri in READING_TERMS and iri.startswith(MAIML) for iri in sparql.iris(query)):
            cause = "an earlier release wrote this lake, so its server has no readings yet"
            raise QueryError(f"{cause}; `lake rebuild` or the next `ingest` adds them")


class LeanSnapshot(_CheckedSnapshot):
    """A query that could match anything, such as ``?s ?p ?o``, is answered with a warning."""

    def __init__(self, store: Snapshot, name: str, terms: Callable[[], Collection[str]]) -> None:
        """``terms`` gives the keys that the lake's files use."""
        super().__init__(store)
        self._name = name
        self._terms = terms

    def _check(self, query: str, dataset: Dataset | None) -> None:
        needs = _Needs(query, dataset, self._terms)
        if missing := next(needs.missing(), None):
            raise QueryError(f"this lake is lean, so {missing} is not loaded; {_REMEDY}")
        if needs.may_be_partial():
            cause = "this lake is lean, so the answer leaves out the files' own graphs"
            warn(self._name, f"{cause}; `lake rebuild --full` loads them")


class _Needs:
    """What a query would take from the files' graphs, if they were there."""

    def __init__(
        self, query: str, dataset: Dataset | None, terms: Callable[[], Collection[str]]
    ) -> None:
        self._terms = terms
        self._iris = sparql.expansions(query)
        found = read_patterns(query)
        self._is_understood = found is not None
        found = found or QueryPatterns("")
        self._named = list(sparql.iris(sparql.edited(query, [(*found.template, " ")])))
        sources = [self._iris[graph] for _, graph in found.sources.values()]
        sources = [*dataset.default_graphs, *dataset.named_graphs] if dataset else sources
        self._graphs = [*sources, *(self._iris.get(graph, "") for graph in found.graphs)]
        # A graph that is named is either loaded or refused, so what is asked of it is harmless.
        blocks = [b for b in found.blocks if b.graph not in self._iris and not sources]
        self._patterns = [pattern for block in blocks for pattern in block.patterns]
        self._open = [
            (pattern, block.patterns)
            for block in blocks
            for pattern in block.patterns
            if pattern.is_open or self._asks_for_class(pattern)
        ]
        ends = [end for each in self._patterns for end in (each.subject, each.object)]
        for target in found.described if not sources else ():
            subjects = [end for end in ends if end[0] == "?"] if target == "*" else [target]
            every = (TriplePattern(subject, "?p", "?o", Connector.VARIABLE) for subject in subjects)
            self._open += ((pattern, self._patterns) for pattern in every)
        self._of_a_named_file = [
            block.graph
            for block in blocks
            if any(pattern.is_open for pattern in block.patterns)
            and self._is_linked(block.graph, self._patterns, _OF_A_FILE, _TO_A_FILES_NODE)
        ]
        bare = {graph for graph in found.graphs if graph not in self._iris}
        self._lists_graphs = bool(bare - {block.graph for block in blocks}) and not sources

    def missing(self) -> Iterator[str]:
        """What it names, or surely asks for, that only files' graphs have."""
        yield from (f"the graph {short_iri(g)}" for g in self._graphs if g.startswith(FILE))
        yield from (f"the file's graph {graph}" for graph in self._of_a_named_file)
        for pattern in self._patterns:
            verbs = self._verbs(pattern)
            classes = [self._iris.get(pattern.object, "")] if _TYPE in verbs else []
            if pattern.link is not Connector.NEGATED_SET:
                yield from filter(None, map(_of_files().get, (*verbs, *classes)))
        for pattern, beside in self._open:
            subject, value = (self._iris.get(end) for end in (pattern.subject, pattern.object))
            if subject and self._is_in_files(subject):
                yield f"what the files say of {short_iri(subject)}"
            elif self._is_linked(pattern.subject, beside, OF_A_RUN | _OF_A_FILE, _TO_A_FILES_NODE):
                yield f"what the files say of {_shown(pattern.subject)}"
            elif pattern.object[0] != "?" and not value and self._is_unbounded(pattern, beside):
                yield f"what has the value {pattern.object} in the files"
        if self._matches_anything():
            yield from filter(None, map(_of_files().get, self._named))
            yield from (short_iri(iri) for iri in self._named if self._is_in_files(iri))

    def may_be_partial(self) -> bool:
        return self._matches_anything() or self._lists_graphs

    def _matches_anything(self) -> bool:
        return not self._is_understood or any(self._is_unbounded(*each) for each in self._open)

    def _is_unbounded(self, pattern: TriplePattern, beside: list[TriplePattern]) -> bool:
        """Not if one of its ends is a reading, a concept or a thing of the lab's own."""
        if pattern.subject in self._iris:
            return (
                pattern.link in (Connector.ALTERNATIVES, Connector.REPETITION) and pattern.is_open
            )
        of_concepts = {verb for each in beside for verb in self._verbs(each) if _is_skos(verb)}
        is_typed = (pattern.subject, _TYPE, f"{MAIML}Reading") in (
            (each.subject, self._iris.get(each.verb), self._iris.get(each.object))
            for each in beside
        )
        from_it = OF_A_READING | of_concepts
        return not (is_typed or self._is_linked(pattern.subject, beside, from_it, _TO_A_CONCEPT))

    def _is_linked(
        self, node: str, patterns: list[TriplePattern], from_it: set[str], to_it: set[str]
    ) -> bool:
        return any(
            (each.subject == node and self._iris.get(each.verb) in from_it)
            or (each.object == node and self._iris.get(each.verb) in to_it)
            for each in patterns
        )

    def _asks_for_class(self, pattern: TriplePattern) -> bool:
        return _TYPE in self._verbs(pattern) and pattern.object not in self._iris

    def _is_in_files(self, iri: str) -> bool:
        if iri.startswith((FILE, "urn:uuid:", VENDOR)):
            return not is_of_readings(iri)
        return not iri.startswith(tuple(PREFIXES.values())) and iri in self._terms()

    def _verbs(self, pattern: TriplePattern) -> list[str]:
        spellings = (token[0] for token in sparql.tokens(pattern.verb))
        return [self._iris[spelling] for spelling in spellings if spelling in self._iris]


def _is_skos(verb: str) -> bool:
    """Of those that only a concept has: a vendor's term has matches too."""
    return verb.startswith(_SKOS) and not verb.endswith("Match")


def _shown(node: str) -> str:
    return "a run or a file" if node.startswith("?__b") else node


@cache
def _of_files() -> dict[str, str]:
    """The vocabulary that only files' graphs use, with each term's short form."""
    defined = (quad.subject for quad in parse(path=ONTOLOGY / "maiml.ttl", format=RdfFormat.TURTLE))
    iris = {each.value for each in defined if isinstance(each, NamedNode)} - _LOADED
    own = {iri: iri.replace(MAIML, "maiml:") for iri in iris if iri.startswith(MAIML)}
    return own | {PREFIXES["prov"] + name: f"prov:{name}" for name in DERIVED_PROV}
