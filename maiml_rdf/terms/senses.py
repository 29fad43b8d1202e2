"""What a term's value is, given the keys that it is nested in."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from maiml_rdf.terms.mappings import Mapping, Match, MatchGraph, claim_of, is_qualified


@dataclass(frozen=True)
class Sense:
    """One thing that a value is."""

    concept: str
    unit: str | None = None
    """The curator's spelling of its unit, which goes before the file's."""
    about: str | None = None
    """A controlled value's IRI, or a compound's name."""


class SenseTable:
    """The senses of every term: under particular parents, and elsewhere."""

    def __init__(
        self, rows: Iterable[Mapping], graph: MatchGraph, meanings: dict[str, list[str]]
    ) -> None:
        self._meanings = meanings
        self._made: dict[tuple[str, str | None], dict[str, Sense]] = defaultdict(dict)
        self._refused: dict[tuple[str, str | None], set[str]] = defaultdict(set)
        for term, concepts in meanings.items():
            self._made[term, None] = {concept: Sense(concept) for concept in concepts}
        qualified = [row for row in rows if is_qualified(row)]
        for row in qualified:
            if row.rejected:
                self._refused[row.term, row.under].update(meanings.get(row.target, ()))
        self.holding = [row for row in qualified if not self._is_denied(row, graph)]
        """The qualified rows that no rejection denies."""
        for row in self.holding:
            self._add(row, graph)
        self.possible: dict[str, dict[str | None, tuple[Sense, ...]]] = defaultdict(dict)
        """The senses that each term was given, by parent."""
        for (term, parent), senses in self._made.items():
            self.possible[term][parent] = tuple(senses.values())
        self._placed = {term for term, parent in (*self._made, *self._refused) if parent}
        self.terms = {term for (term, _), senses in self._made.items() if senses}

    def senses(self, term: str, parents: tuple[str, ...]) -> tuple[Sense, ...]:
        """The nearest parent with a mapping decides. Rejections on the way there take away."""
        if term not in self.terms:
            return ()
        refused: set[str] = set()
        for parent in (*parents, None) if term in self._placed else (None,):
            refused.update(self._refused.get((term, parent), ()))
            made = self._made.get((term, parent), {})
            if senses := tuple(sense for iri, sense in made.items() if iri not in refused):
                return senses
        return ()

    def _is_denied(self, row: Mapping, graph: MatchGraph) -> bool:
        if row.under is None:
            return row.rejected or claim_of(row) in graph.denied
        return row.rejected or row.target in self._refused.get((row.term, row.under), ())

    def _add(self, row: Mapping, graph: MatchGraph) -> None:
        for concept in self._meanings.get(row.target, ()):
            sense = Sense(concept, row.unit, row.about)
            self._made[row.term, row.under][concept] = sense
            # A term that is matched to this one means the same, but has its own units and parents.
            for synonym in graph.chains(row.term) if row.under is None else ():
                if claim_of(Mapping(synonym, Match.exact, concept)) not in graph.denied:
                    self._made[synonym, None].setdefault(concept, replace(sense, unit=None))
