"""What values are about: the element or compound that their record names."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain

from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.facts.model import UNUSABLE, WHOLE_RUN, Facts, RecordFact
from maiml_rdf.readings.resolver import Reading, Resolver, Thing
from maiml_rdf.readings.widening import Widener

ELEMENT, ATOMIC_NUMBER, COMPOUND_NAME, FORMULA = (
    CONCEPT + name for name in ("Element", "AtomicNumber", "CompoundName", "ChemicalFormula")
)
NAMING_CONCEPTS = (ELEMENT, ATOMIC_NUMBER, COMPOUND_NAME, FORMULA)
"""Where a record is named in several ways, the first of these decides."""


def naming_terms(resolver: Resolver) -> set[str]:
    return resolver.terms_meaning(NAMING_CONCEPTS)


def thing_named(reading: Reading, resolver: Resolver) -> Thing | None:
    """The thing that the reading names, if it is a name."""
    concept = reading.concept and reading.concept.iri
    if concept not in NAMING_CONCEPTS or reading.type in UNUSABLE:
        return None
    if reading.controlled:
        return Thing(reading.controlled.name, reading.controlled)
    if concept == ATOMIC_NUMBER:
        return None
    name = " ".join(reading.text.split())
    element = resolver.thesaurus.values.named(name, ELEMENT)
    # Letter case counts in a formula: CO is no cobalt.
    return Thing(name, element if element and element.name == name else None)


class NamedRecords:
    """Needs a document's records, and its values of the `naming_terms`."""

    def __init__(
        self, records: list[RecordFact], stated: Iterable[tuple[Reading, Thing | None]]
    ) -> None:
        self._records = records
        names: defaultdict[int, defaultdict[int, dict[str, Thing]]]
        names = defaultdict(lambda: defaultdict(dict))
        for reading, thing in stated:
            if reading.concept and thing:
                value = reading.value
                # A name in a subgroup of one peak among several names that peak.
                is_of_scope = records[value.scope].is_repeat and value.scope != value.holder
                rank = NAMING_CONCEPTS.index(reading.concept.iri)
                names[value.scope if is_of_scope else value.record][rank][thing.key] = thing
        self._things: dict[int, Thing | None] = {}
        self._among: defaultdict[int, set[str]] = defaultdict(set)
        for record, ranks in names.items():
            best = ranks[min(ranks)]
            self._things[record] = next(iter(best.values())) if len(best) == 1 else None
            self._among[records[record].parent].update(best)
        self._naming: dict[int, int] = {WHOLE_RUN: WHOLE_RUN}

    def naming(self, record: int) -> int:
        """The record whose name holds for ``record``, or else `WHOLE_RUN`."""
        if record not in self._naming:
            parent, is_repeat = self._records[record].parent, self._records[record].is_repeat
            if record in self._things:
                self._naming[record] = record
            elif is_repeat and parent in self._among:  # its fellows have names, and it has none
                self._naming[record] = WHOLE_RUN
            else:
                self._naming[record] = self.naming(parent)
        return self._naming[record]

    def thing(self, record: int) -> Thing | None:
        """What the record itself names."""
        return self._things.get(record)

    def settle(self, reading: Reading) -> None:
        """Say what the reading is about. One about iron cannot hold where copper is named."""
        named = self.naming(reading.value.record)
        if named != WHOLE_RUN:
            reading.about = reading.about or self._things[named]
            # A record is numbered after all that are around it.
            if reading.scope < named and len(self._among[self._records[named].parent]) > 1:
                reading.scope = named


_NO_RECORDS = NamedRecords([], ())


def read_document(
    facts: Facts, resolver: Resolver, terms: Iterable[str] | None = None
) -> tuple[list[Reading], NamedRecords]:
    """The readings of ``terms``, or of all. Without records, they are about nothing."""
    wanted = facts.values.keys() & (facts.values if terms is None else terms)
    if not facts.records:
        unplaced = (resolver.read(term, v) for term in sorted(wanted) for v in facts.values[term])
        return list(chain.from_iterable(unplaced)), _NO_RECORDS
    names = facts.values.keys() & naming_terms(resolver)
    by_term = {
        term: [reading for value in facts.values[term] for reading in resolver.read(term, value)]
        for term in sorted(wanted | names)
    }
    widener, by_parent = Widener(facts), resolver.thesaurus.sense_table.possible
    for term in by_term:
        if parents := list(filter(None, by_parent.get(term, ()))):
            widener.widen(by_term[term], parents)
    stated = ((each, thing_named(each, resolver)) for term in names for each in by_term[term])
    named = NamedRecords(facts.records, stated)
    readings = [each for term, own in by_term.items() if term in wanted for each in own]
    for reading in readings if names else ():
        named.settle(reading)
    return readings, named
