"""The one place where a value gets its concept, its unit and its controlled value."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from msgspec import Struct

from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.facts.model import UNUSABLE, Value
from maiml_rdf.terms.concepts import Concept, folded
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.controlled import ControlledValue
from maiml_rdf.terms.senses import Sense
from maiml_rdf.units.kinds import expectation
from maiml_rdf.units.measures import Measure
from maiml_rdf.xml.lexical import normal_form
from maiml_rdf.xml.schema import NUMERIC_TYPES

_TECHNIQUE = CONCEPT + "Technique"


class Thing(NamedTuple):
    """An element or a compound that values are about."""

    name: str
    controlled: ControlledValue | None = None

    @property
    def key(self) -> str:
        """Equal for two names of one thing."""
        return self.controlled.iri if self.controlled else folded(self.name)

    @property
    def is_element(self) -> bool:
        return bool(self.controlled and self.controlled.atomic_number)


class Reading(Struct, eq=False, gc=False):
    """A value with what it means. That of an unmapped term has no concept."""

    term: str
    value: Value
    concept: Concept | None
    type: str
    """The value's own, unless the curator's unit shows a text to be a number."""
    measure: Measure
    """With the curator's unit, if one was given."""
    controlled: ControlledValue | None
    about: Thing | None
    scope: int
    """The widest record that it holds for."""
    has_own_subject: bool = False
    """Whether its mapping says what it is about, as for a key such as ``Fe_wt``."""

    @property
    def is_number(self) -> bool:
        return self.type in NUMERIC_TYPES

    @property
    def text(self) -> str:
        return self.value.text.strip() if self.is_number else self.value.text


def takes_bare_numbers(concept: Concept) -> bool:
    """A count needs no unit. A fraction does, since 69.17 may be a per cent."""
    return not concept.quantity_kind or expectation(concept) in ("Count", "Dimensionless")


class Resolver:
    """``same_samples`` gives, for a sample that was joined to others, the UUID of them all."""

    def __init__(self, thesaurus: Contents, same_samples: Mapping[str, str] | None = None) -> None:
        self.thesaurus = thesaurus
        self.same_samples = same_samples or {}
        self._senses: dict[tuple[str, tuple[str, ...]], tuple[Sense, ...]] = {}
        self._controlled: dict[tuple[str | None, str, str], ControlledValue | None] = {}

    def read(self, term: str, value: Value) -> list[Reading]:
        """One for each concept that it means, which is seldom more than one."""
        return [self._reading(term, value, sense) for sense in self.senses(term, value) or (None,)]

    def senses(self, term: str, value: Value) -> tuple[Sense, ...]:
        place = term, value.parents
        if (senses := self._senses.get(place)) is None:
            senses = self._senses[place] = self.thesaurus.senses(*place)
        return senses

    def terms_meaning(self, concepts: Iterable[str]) -> set[str]:
        """Those that mean one of the concepts, if only under some parent."""
        return {term for concept in concepts for term in self._terms.get(concept, ())}

    def terms_with_subject(self) -> set[str]:
        """Those whose mappings say what they are about."""
        return {row.term for row in self.thesaurus.sense_table.holding if row.about}

    def under(self, concept: str) -> list[str]:
        """The concept and all that are narrower."""
        found = [concept]
        for each in found:
            found += (other for other in self.narrower.get(each, ()) if other not in found)
        return found

    def above(self, concept: str) -> list[str]:
        """The concept and all that are broader."""
        concepts, found = self.thesaurus.concepts, [concept]
        for each in found:
            broader = concepts[each].broader if each in concepts else ()
            found += (other for other in broader if other not in found)
        return found

    def thing(self, iri_or_name: str) -> Thing:
        controlled = self.thesaurus.values.get(iri_or_name)
        return Thing(controlled.name, controlled) if controlled else Thing(iri_or_name)

    @cached_property
    def narrower(self) -> dict[str, list[str]]:
        """The concepts directly under each."""
        found = defaultdict(list)
        for iri, concept in sorted(self.thesaurus.concepts.items()):
            for broader in concept.broader:
                found[broader].append(iri)
        return dict(found)

    @cached_property
    def _terms(self) -> dict[str, set[str]]:
        found = defaultdict(set)
        for term, by_parent in self.thesaurus.sense_table.possible.items():
            for senses in by_parent.values():
                for sense in senses:
                    found[sense.concept].add(term)
        return dict(found)

    def _reading(self, term: str, value: Value, sense: Sense | None) -> Reading:
        concept = self.thesaurus.concepts[sense.concept] if sense else None
        item_type, measure = value.type, value.measure
        if sense and sense.unit:
            measure = Measure(sense.unit, measure.scale_factor)
            if item_type == "string" and normal_form("double", value.text):
                item_type = "double"
        about = self.thing(sense.about) if sense and sense.about else None
        controlled = self._controlled_value(concept.iri if concept else None, term, value)
        return Reading(
            term, value, concept, item_type, measure, controlled, about, value.scope, bool(about)
        )

    def _controlled_value(
        self, concept: str | None, term: str, value: Value
    ) -> ControlledValue | None:
        values = self.thesaurus.values
        is_coded = concept == _TECHNIQUE or term in values.coded_terms or values.sets_for(concept)
        if value.type in UNUSABLE or not is_coded:
            return None
        key = concept, term, value.text
        if key not in self._controlled:
            found = values.find(*key)
            if found is None and concept == _TECHNIQUE:
                found = self._technique_named(value.text)
            self._controlled[key] = found
        return self._controlled[key]

    def _technique_named(self, text: str) -> ControlledValue | None:
        named = [concept.iri for concept in self.thesaurus.concepts_named(text)]
        if len(named) == 1 and _TECHNIQUE in self.above(named[0])[1:]:
            return self.thesaurus.values.get(named[0])
        return None
