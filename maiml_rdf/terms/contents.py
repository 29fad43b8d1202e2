"""What the thesaurus files say at one moment."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from pyoxigraph import NamedNode, Triple

from maiml_rdf.base.namespaces import MAIML
from maiml_rdf.terms.concepts import Concept, find_concepts, is_ground, read_triples
from maiml_rdf.terms.curies import KNOWN_PREFIXES, compress
from maiml_rdf.terms.files import File
from maiml_rdf.terms.mappings import MATCH_OF_PREDICATE, Mapping, MatchGraph, overlay
from maiml_rdf.terms.sssom import read_sssom

_MEANS = NamedNode(f"{MAIML}means")


@dataclass(frozen=True)
class Contents:
    statements: list[Triple]
    """The concept files, less their matches, which are among the rows."""
    shipped_rows: list[Mapping]
    own_rows: list[Mapping]
    prefixes: dict[str, str]

    @classmethod
    def parse(cls, files: list[File]) -> "Contents":
        statements: list[Triple] = []
        rows: list[Mapping] = []
        prefixes = dict(KNOWN_PREFIXES)
        for file in files:
            if file.path.suffix == ".ttl":
                for triple in filter(is_ground, read_triples(file.text, file.name)):
                    if row := stated_match(triple, file.name, shipped=file.shipped):
                        rows.append(row)
                    else:
                        statements.append(triple)
            elif file.is_mapping_set:
                found = read_sssom(
                    file.text, file.name, sidecar=file.sidecar(files), shipped=file.shipped
                )
                rows += found.mappings
                prefixes |= found.prefixes
        shipped = [row for row in rows if row.shipped]
        own = [row for row in rows if not row.shipped]
        return cls(statements, shipped, own, prefixes | KNOWN_PREFIXES)

    @cached_property
    def concepts(self) -> dict[str, Concept]:
        return find_concepts(self.statements)

    @cached_property
    def rows(self) -> list[Mapping]:
        """The rows in force: the lake's own, and the shipped ones that they do not override."""
        return overlay(self.shipped_rows, self.own_rows)

    @cached_property
    def graph(self) -> MatchGraph:
        return MatchGraph(self.rows)

    @cached_property
    def meanings(self) -> dict[str, list[str]]:
        return self.graph.meanings(self.concepts)

    def short(self, iri: str) -> str:
        return compress(iri, self.prefixes)

    def triples(self) -> Iterator[Triple]:
        yield from self.statements
        for row in self.graph.holding:
            yield Triple(NamedNode(row.term), NamedNode(row.match.iri), NamedNode(row.target))
            if row.term in self.concepts:  # so that a query can always start from the term
                inverse = NamedNode(row.match.inverse.iri)
                yield Triple(NamedNode(row.target), inverse, NamedNode(row.term))
        for term, concepts in self.meanings.items():
            for concept in concepts:
                yield Triple(NamedNode(term), _MEANS, NamedNode(concept))


def stated_match(triple: Triple, place: str, *, shipped: bool = False) -> Mapping | None:
    """The mapping that a SKOS match, or an OWL equivalence or subsumption, amounts to."""
    term, predicate, target = triple
    match = MATCH_OF_PREDICATE.get(predicate.value)
    if match and isinstance(term, NamedNode) and isinstance(target, NamedNode):
        return Mapping(term.value, match, target.value, place=place, shipped=shipped)
    return None
