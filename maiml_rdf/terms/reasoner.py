"""Consistency and classification by HermiT, through owlready2."""

import io
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pyoxigraph import RdfFormat, serialize

from maiml_rdf.base.extras import require
from maiml_rdf.errors import MaimlError
from maiml_rdf.terms.axioms import class_axioms, classes_of, core_axioms
from maiml_rdf.terms.checks import ThesaurusFinding, hierarchy, with_causes
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.mappings import OWL, Mapping, Match
from maiml_rdf.terms.typed_names import Names
from maiml_rdf.terms.usage import Term


@dataclass(frozen=True)
class Classification:
    findings: list[ThesaurusFinding]
    concepts_above: dict[str, list[str]]
    """For each term and concept that can have values: the concepts that it equals or is under."""


def classify(contents: Contents, terms: Sequence[Term]) -> Classification:
    """Reasons over the shipped ontology, the thesaurus and the dimensions of the terms' units."""
    owlready2 = require("owlready2", extra="reasoning", purpose="reasoning")
    if shutil.which(owlready2.JAVA_EXE) is None:
        raise MaimlError("reasoning runs HermiT, which needs Java; install a Java runtime")
    triples = [*class_axioms(contents, terms), *core_axioms()]
    world = owlready2.World()
    try:
        document = io.BytesIO(serialize(triples, format=RdfFormat.RDF_XML) or b"")
        ontology = world.get_ontology("urn:maiml-rdf:reasoning")
        ontology.load(fileobj=document, format="rdfxml", only_local=True)
        owlready2.sync_reasoner_hermit(world, debug=0)
        empty = {found.iri for found in world.inconsistent_classes()} - {f"{OWL}Nothing"}
        above = {
            iri: sorted({found.iri for found in world[iri].ancestors()} & contents.concepts.keys())
            for iri in classes_of(contents)
            if iri not in empty
        }
    except owlready2.OwlReadyInconsistentOntologyError:
        finding = ThesaurusFinding("reasoner", frozenset(), "the ontology is inconsistent")
        return Classification([finding], {})
    except (owlready2.OwlReadyJavaError, owlready2.OwlReadyOntologyParsingError) as error:
        raise MaimlError(f"HermiT could not run: {error}") from None
    finally:
        world.close()
    return Classification(list(_explained(empty, contents, Names(contents, terms))), above)


def _explained(empty: set[str], contents: Contents, names: Names) -> Iterator[ThesaurusFinding]:
    """One finding for each topmost empty class: all below it are empty for its sake."""
    upward: dict[str, list[tuple[str, Mapping]]] = {iri: [] for iri in empty}
    for row in (*contents.graph.holding, *hierarchy(contents)):
        for end in row.pair & empty:
            match, other = row.seen_from(end)
            if match in (Match.exact, Match.broad):
                upward[end].append((other, row))
    reach = {iri: _reach(iri, upward) for iri in empty}
    for group in sorted({tuple(sorted(found)) for found in reach.values()}):
        if all(reach[iri] == set(group) for iri in group):
            rows = dict.fromkeys(row for iri in group for _, row in upward[iri])
            message = (
                f"{', '.join(map(names.short, group))} can have no values: "
                "these rows give two dimensions, or two disjoint concepts"
            )
            yield with_causes(
                ThesaurusFinding("reasoner", frozenset(group), message, tuple(rows)), names
            )


def _reach(start: str, upward: dict[str, list[tuple[str, Mapping]]]) -> set[str]:
    found, waiting = {start}, [start]
    while waiting:
        fresh = {there for there, _ in upward[waiting.pop()] if there in upward} - found
        found |= fresh
        waiting += fresh
    return found
