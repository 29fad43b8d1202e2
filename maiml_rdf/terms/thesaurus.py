"""The shipped thesaurus, overlaid by a lake's own text files, and all that a curator does to it."""

import os
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Literal

from pyoxigraph import RdfFormat, Triple

from maiml_rdf.base.options import Location
from maiml_rdf.errors import InputError
from maiml_rdf.terms import decisions, exchange, reasoner
from maiml_rdf.terms.axioms import as_owl
from maiml_rdf.terms.checks import ThesaurusFinding, find_faults
from maiml_rdf.terms.concepts import Concept, concept_mentions
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.drafts import ThesaurusEdit, drafting, today, who
from maiml_rdf.terms.files import digest, own_files, shipped_files
from maiml_rdf.terms.mappings import Mapping, match_named
from maiml_rdf.terms.naming import Names
from maiml_rdf.terms.suggestions import LEAST_CONFIDENCE, ranking
from maiml_rdf.terms.usage import Coverage, Inventory, Term, coverage_of, term_mentions
from maiml_rdf.units.spellings import find_unit


class Thesaurus:
    """Concepts, and mappings from terms to them. Every call sees the files as they are now.

    ``folder`` holds a lake's own files; without it there is only the shipped, read-only part.
    Only `Lake.thesaurus` knows the terms that a lake's files use.

    Terms and concepts are given as IRIs, CURIEs or unambiguous local names. A change that would
    bring a new finding of `check` raises `ConflictError` and writes nothing, unless forced.
    """

    def __init__(self, folder: Location | None = None) -> None:
        self.folder = None if folder is None else Path(folder)
        self._parsed = Contents(())

    def __repr__(self) -> str:
        return f"<Thesaurus in {str(self.folder)!r}>" if self.folder else "<Thesaurus, as shipped>"

    def unit_spellings(self) -> dict[str, str]:
        """Each taught spelling, with the known unit that it stands for."""
        return dict(self._contents().spellings)

    def concepts(self, search: str = "") -> list[Concept]:
        """The concepts whose name, labels or definition hold every word of ``search``."""
        found = (c for c in self._contents().concepts.values() if concept_mentions(c, search))
        return sorted(found, key=lambda concept: local_name(concept.iri))

    def concept(self, name: str) -> Concept:
        """Raises `InputError` unless ``name`` is that of exactly one."""
        contents = self._contents()
        return contents.concepts[Names(contents, ()).concept(name)]

    def mappings(self) -> list[Mapping]:
        """The rows in force, rejections included."""
        return list(self._contents().rows)

    def shortener(self) -> Callable[[str], str]:
        """Gives an IRI's CURIE under the prefixes that the files now declare, if it has one."""
        return self._contents().short

    def terms(
        self, search: str = "", *, unmapped: bool = False, unknown_units: bool = False
    ) -> list[Term]:
        """The terms that the lake's files use as keys, with what the thesaurus says of each.

        Each word of ``search`` must be in a term's name, vendor, descriptions or concepts.
        """
        found = self._described(self._used(detailed=True))
        return [
            term
            for term in found
            if not (unmapped and term.mapped) and (term.unknown_units or not unknown_units)
            if term_mentions(term, search)
        ]

    def coverage(self) -> list[Coverage]:
        """How many of each vendor's terms are mapped."""
        return coverage_of(self._described(self._used()))

    def suggest(
        self, search: str = "", *, min_confidence: float = LEAST_CONFIDENCE
    ) -> list[ranking.Suggestion]:
        """Likely concepts for the unmapped terms, the surest first. Changes nothing."""
        found = ranking.suggest(self._contents(), self.terms(), min_confidence)
        return [suggestion for suggestion in found if term_mentions(suggestion.term, search)]

    def map(
        self,
        term: str,
        target: str,
        match: str = "exact",
        *,
        author: str | None = None,
        comment: str = "",
        force: bool = False,
    ) -> Mapping:
        """Record a match (exact, close, broad, narrow or related) to a concept or another term."""
        with self._drafting(self._used(), force=force) as draft:
            row = Mapping(draft.names.term(term), match_named(match), draft.names.target(target))
            return decisions.decide(draft, row, author, comment)

    def reject(
        self,
        term: str,
        target: str,
        match: str | None = None,
        *,
        author: str | None = None,
        comment: str = "",
    ) -> Mapping:
        """Record that a match does not hold: by default the one in force, else an exact one."""
        with self._drafting(self._used(), force=True) as draft:
            ends = draft.names.term(term), draft.names.target(target)
            denied = match_named(match) if match else decisions.match_in_force(draft, *ends)
            row = Mapping(ends[0], denied, ends[1], rejected=True)
            return decisions.decide(draft, row, author, comment)

    def unmap(self, term: str, target: str | None = None) -> list[Mapping]:
        """Remove the lake's own matches and rejections of ``term``, and return them."""
        with self._drafting(self._used(), force=True) as draft:
            other = None if target is None else draft.names.target(target)
            return decisions.undo(draft, draft.names.term(term), other)

    def add_concept(
        self,
        name: str,
        *,
        label: str | None = None,
        japanese_label: str | None = None,
        other_labels: Sequence[str] = (),
        definition: str = "",
        broader: str | None = None,
        quantity_kind: str | None = None,
        author: str | None = None,
        comment: str = "",
    ) -> Concept:
        """Add a concept of the lab's own. A bare ``name`` goes under the prefix ``lab:``."""
        with self._drafting(self._used(), force=False) as draft:
            iri = decisions.new_concept_iri(draft, name)
            labels = {"en": label or local_name(iri), "ja": japanese_label}
            concept = Concept(
                iri,
                {language: text for language, text in labels.items() if text},
                tuple(other_labels),
                definition,
                (draft.names.concept(broader),) if broader else (),
                decisions.quantity_kind_iri(quantity_kind) if quantity_kind else None,
            )
            decisions.define(draft, concept, author, comment)
            return concept

    def add_unit(
        self,
        spelling: str,
        unit: str,
        *,
        author: str | None = None,
        comment: str = "",
        force: bool = False,
    ) -> None:
        """Read ``spelling`` as the known ``unit`` in every file of the lake."""
        row = {"spelling": spelling.strip(), "unit": unit.strip(), "comment": comment}
        with self._drafting(self._used(), force=force) as draft:
            decisions.teach(
                draft, row | {"author_label": who(author), "date": today()}, force=force
            )

    def remove_unit(self, spelling: str) -> None:
        """Forget a spelling that `add_unit` taught."""
        with self._drafting(self._used(), force=True) as draft:
            decisions.forget(draft, spelling.strip())

    def import_file(
        self,
        path: Location,
        *,
        encoding: str | None = None,
        author: str | None = None,
        force: bool = False,
    ) -> decisions.Imported:
        """Take in SSSOM, SKOS or OWL, all or nothing. What the lake rejected stays rejected."""
        credit = {"author_label": who(author), "mapping_date": today()}
        with self._drafting(self._used(), force=force) as draft:
            incoming = exchange.read_incoming(Path(path), draft.contents, encoding)
            return decisions.adopt(draft, incoming, credit)

    def export(
        self, format: Literal["sssom", "skos", "owl"] = "sssom", *, own: bool = False
    ) -> str:
        """SSSOM/TSV, SKOS in Turtle, or OWL in RDF/XML. ``own`` leaves out the shipped part."""
        contents = self._contents()
        prefixes = contents.prefixes
        part = Contents(tuple(f for f in contents.files if not f.shipped)) if own else contents
        if format == "sssom":
            return exchange.as_sssom(part.all_rows, contents, prefixes)
        if format == "skos":
            return exchange.as_text(exchange.as_skos(part), RdfFormat.TURTLE, prefixes)
        if format == "owl":
            return exchange.as_text(as_owl(part), RdfFormat.RDF_XML, prefixes)
        raise InputError(format, "is no thesaurus format; use sssom, skos or owl")

    def export_suggestions(self, suggestions: Sequence[ranking.Suggestion]) -> str:
        """The best candidate of each, as SSSOM/TSV to review and then give to `import_file`."""
        contents = self._contents()
        prefixes = Names(contents, self._used()).prefixes
        return exchange.as_sssom(ranking.best_rows(suggestions), contents, prefixes)

    def check(self) -> list[ThesaurusFinding]:
        """Merged concepts, contradicted units, cycles, and matches both made and rejected."""
        return find_faults(self._contents(), self._used())

    def classify(self) -> reasoner.Classification:
        """Check consistency and classify with HermiT. Needs Java and the extra ``reasoning``."""
        return reasoner.classify(self._contents(), self._used())

    def _drafting(
        self, terms: Sequence[Term], *, force: bool
    ) -> AbstractContextManager[ThesaurusEdit]:
        return drafting(self.folder, terms, force=force)

    def _contents(self) -> Contents:
        files = (*shipped_files(), *own_files(self.folder))
        contents = self._parsed
        if files != contents.files:
            self._parsed = contents = Contents(files)
        return contents

    def _used(self, *, detailed: bool = False) -> list[Term]:
        return []

    def _described(self, terms: list[Term]) -> list[Term]:
        contents = self._contents()
        names = Names(contents, terms)
        return [
            replace(
                term,
                curie=names.short(term.iri),
                unknown_units=tuple(u for u in term.units if not find_unit(u, contents.spellings)),
                means=tuple(contents.meanings.get(term.iri, ())),
                mappings=(*contents.graph.touching(term.iri), *contents.rejections(term.iri)),
            )
            for term in terms
        ]


class LakeThesaurus(Thesaurus):
    """``inventory`` lists the lake's terms, for whatever needs their names or units."""

    def __init__(self, folder: Location | None, inventory: Inventory) -> None:
        super().__init__(folder)
        self._inventory = inventory

    def _used(self, *, detailed: bool = False) -> list[Term]:
        return self._inventory(detailed=detailed)


def existing_folder(thesaurus: Location) -> Location:
    """A mistyped folder must not pass for one without mappings."""
    if not Path(thesaurus).is_dir():
        raise InputError(os.fspath(thesaurus), "no such folder; a thesaurus is a folder")
    return thesaurus


def contents_of(thesaurus: Thesaurus) -> Contents:
    """What its files say now. The same object is returned until one of them changes."""
    return thesaurus._contents()


def fingerprint_of(thesaurus: Thesaurus) -> str:
    """A hash that changes whenever one of its files does. Nothing is parsed."""
    return digest(thesaurus._contents().files)


def triples_of(thesaurus: Thesaurus) -> list[Triple]:
    """Its concepts, SKOS matches and ``maiml:means``."""
    return list(dict.fromkeys(thesaurus._contents().triples()))
