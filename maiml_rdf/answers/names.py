"""From a name that a user types to the keys that it stands for in a lake."""

import difflib
from dataclasses import dataclass

from maiml_rdf.base.namespaces import THESAURUS_GRAPH
from maiml_rdf.base.wording import did_you_mean
from maiml_rdf.errors import InputError
from maiml_rdf.rdf.sparql import iri, literal
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.terms.concepts import Concept
from maiml_rdf.terms.curies import KNOWN_PREFIXES, expand, local_name
from maiml_rdf.terms.thesaurus import Thesaurus
from maiml_rdf.units.kinds import known_units


@dataclass(frozen=True)
class Topic:
    """A concept or a term."""

    name: str
    """As it was typed."""
    keys: tuple[str, ...]
    concepts: tuple[Concept, ...] = ()
    """The concept, and then the narrower ones that count as it."""

    @property
    def concept(self) -> Concept | None:
        return self.concepts[0] if self.concepts else None


class Lookup:
    """Finds names through the store's indexes: only a wrong name costs a walk over all terms."""

    def __init__(self, snapshot: Snapshot, thesaurus: Thesaurus, *, narrower: bool = True) -> None:
        self.taught = thesaurus.unit_spellings()
        self._snapshot = snapshot
        self._thesaurus = thesaurus
        self._narrower = narrower
        self._concepts = {concept.iri: concept for concept in thesaurus.concepts()}

    def topic(self, name: str) -> Topic:
        """A bare name is a concept before it is a term."""
        if found := self._find(name.strip()):
            return found
        raise self._unknown(name.strip())

    def topic_and_unit(self, text: str) -> tuple[Topic, str | None]:
        """For ``NAME`` or ``NAME:UNIT``, where the name may have a colon of its own."""
        name, _, unit = map(str.strip, text.rpartition(":"))
        if name and unit and (found := self._find(name)):
            return found, unit
        if found := self._find(text.strip()):
            return found, None
        raise self._unknown(name if name and known_units((unit,), self.taught) else text.strip())

    def narrower_than(self, concept: Concept) -> list[Concept]:
        return [other for other in self._concepts.values() if concept.iri in other.broader]

    def _find(self, name: str) -> Topic | None:
        whole = expand(name, KNOWN_PREFIXES)
        if concepts := self._among(list(self._concepts), name, whole):
            family = self._family(self._concepts[self._only(name, concepts)])
            return Topic(name, self._keys_meaning(family), tuple(family))
        candidates = [whole] if whole else self._terms_called(name)
        used = [term for term in candidates if self._is_key(term)]
        terms = self._among(used, name, whole)
        if used and not terms:  # the prefix may be one that `terms list` made up
            terms = [term.iri for term in self._thesaurus.terms() if term.curie == name]
        return Topic(name, (self._only(name, terms),)) if terms else None

    def _among(self, iris: list[str], name: str, whole: str | None) -> list[str]:
        found = [each for each in iris if each == whole or local_name(each) == name]
        if found or ":" not in name:
            return found
        fitting = [each for each in iris if name.endswith(f":{local_name(each)}")]
        return [each for each in fitting if self._thesaurus.shortener()(each) == name]

    def _only(self, name: str, found: list[str]) -> str:
        if len(found) > 1:
            curies = {term.iri: term.curie for term in self._thesaurus.terms()}
            choices = sorted(
                curies.get(each) or self._thesaurus.shortener()(each) for each in found
            )
            raise InputError(name, f"is ambiguous; write one of {', '.join(choices)}")
        return found[0]

    def _family(self, concept: Concept) -> list[Concept]:
        """A narrower concept of another kind of quantity is a topic under it, not a case of it."""
        family = [concept]
        for member in family if self._narrower and concept.quantity_kind else ():
            family += [
                other
                for other in self.narrower_than(member)
                if other.quantity_kind == concept.quantity_kind and other not in family
            ]
        return family

    def _keys_meaning(self, concepts: list[Concept]) -> tuple[str, ...]:
        rows = self._snapshot.select(
            f"SELECT DISTINCT ?term {{ VALUES ?c {{ {' '.join(iri(c.iri) for c in concepts)} }}"
            f" GRAPH <{THESAURUS_GRAPH}> {{ ?term maiml:means ?c }} }}"
        )
        return tuple(sorted(filter(self._is_key, [row["term"].value for row in rows])))

    def _terms_called(self, name: str) -> list[str]:
        spellings = {name, name.partition(":")[2] or name}
        pattern = "SELECT DISTINCT ?term {{ GRAPH ?g {{ ?term maiml:localName {} }} }}"
        found = (self._snapshot.select(pattern.format(literal(each))) for each in spellings)
        return sorted({row["term"].value for rows in found for row in rows})

    def _is_key(self, term: str) -> bool:
        return bool(self._snapshot.query(f"ASK {{ GRAPH ?g {{ ?p maiml:key {iri(term)} }} }}"))

    def _unknown(self, name: str) -> InputError:
        keys = self._snapshot.select("SELECT DISTINCT ?key { GRAPH ?g { ?p maiml:key ?key } }")
        known = {each.casefold(): each for each in (local_name(row["key"].value) for row in keys)}
        for concept in self._concepts.values():
            short = local_name(concept.iri)
            for word in (short, *concept.labels.values(), *concept.other_labels):
                if word == short or word.casefold() not in known:
                    known[word.casefold()] = short
        guesses = dict.fromkeys((name, name.partition(":")[0], local_name(name)))
        near = dict.fromkeys(
            known[word]
            for guess in guesses
            for word in difflib.get_close_matches(guess.casefold(), known, cutoff=0.7)
        )
        hint = did_you_mean(list(near), "see `terms list`")
        return InputError(name or "''", f"is neither a concept nor a term of these files; {hint}")
