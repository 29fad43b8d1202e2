"""What harmonizing turns a term into: a common concept or a vendor's term, and in what unit."""

from collections import defaultdict
from dataclasses import dataclass

from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.base.wording import closest
from maiml_rdf.errors import InputError
from maiml_rdf.export.export_request import Request
from maiml_rdf.terms.concepts import Concept
from maiml_rdf.terms.curies import LAB, local_name, split_iri
from maiml_rdf.terms.senses import Sense
from maiml_rdf.terms.thesaurus import Thesaurus, contents_of
from maiml_rdf.terms.usage import Term
from maiml_rdf.units.kinds import expectation, known_units
from maiml_rdf.units.spellings import find_unit
from maiml_rdf.xml.lexical import is_ncname, xml_name


@dataclass(frozen=True)
class Target:
    term: str
    concept: Concept
    unit: str | None
    """The unit asked for, if any."""
    wants_si: bool


class Targets:
    def __init__(self, thesaurus: Thesaurus, request: Request) -> None:
        contents = contents_of(thesaurus)
        self.spellings, self.senses = contents.spellings, contents.senses
        self._coded = {row.term for row in contents.value_rows}
        self._request = request
        self._concepts = contents.concepts
        self._terms = {term.iri: term for term in thesaurus.terms()}
        self._units = {}
        for name, unit in request.units.items():
            concept = thesaurus.concept(name)
            self._units[concept.iri] = self._fitting(unit, concept)
        self._vendors_terms: defaultdict[str, list[Term]] = defaultdict(list)
        theirs = self._terms_of(request.to) if request.to else []
        self._own = {term.iri for term in theirs}
        for term in theirs:
            for meaning in () if term.iri in self._coded else term.means:
                self._vendors_terms[meaning].append(term)

    def of(self, iri: str, senses: tuple[Sense, ...]) -> Target | str:
        """The target of a term where it has these senses, or else why there is none."""
        term = self._terms.get(iri, Term(iri))
        # An imported concept that equals one of ours is no second meaning.
        ours = tuple(sense for sense in senses if sense.concept.startswith((CONCEPT, LAB)))
        senses = (Sense(iri),) if iri in self._concepts else ours or senses
        if not senses and term.senses:
            return "not mapped under this parent"
        if not senses:
            return "no exact match to a concept" if term.mapped else "not mapped"
        if len(senses) > 1:
            return "means several concepts"
        if about := senses[0].about:
            return f"it is about {local_name(about)}, which another key would not say"
        if iri in self._coded:
            return "its values are codes, which only this key explains"
        concept, wanted = self._concepts[senses[0].concept], self._request
        unit = self._units.get(concept.iri)
        if wanted.to is None:
            target = Target(concept.iri, concept, unit, wanted.convert_units)
        else:
            fitting = [term] if iri in self._own else self._vendors_terms[concept.iri]
            if len(fitting) != 1:
                return f"{wanted.to} has {'several terms' if fitting else 'no term'} for it"
            theirs = fitting[0]
            if wanted.convert_units and unit is None and theirs is not term:
                unit = next(
                    (used.written for used in known_units(theirs.units, self.spellings)), None
                )
            target = Target(theirs.iri, concept, unit, wants_si=False)
        if target.term != iri and not is_ncname(local_name(target.term)):
            return "its match is no XML name"
        if target.term == iri and senses[0].unit and unit:
            return "unit not converted: the thesaurus gives this key a unit of its own"
        return target

    def _fitting(self, unit: str, concept: Concept) -> str:
        name = f"{local_name(concept.iri)}:{unit}"
        if find_unit(unit, self.spellings) is None:
            raise InputError(name, f"the unit {unit!r} is not known")
        if known_units((unit,), self.spellings)[0].contradicts(concept):
            raise InputError(name, f"{unit} does not suit a concept that is {expectation(concept)}")
        return unit

    def _terms_of(self, vendor: str) -> list[Term]:
        """By the vendor's name, or by the prefix or the namespace of its terms."""

        def names(term: Term) -> set[str]:
            namespace, prefix = split_iri(term.iri)[0], term.curie.partition(":")[0]
            vendors = (*term.vendors, *map(xml_name, term.vendors))  # as an import spells them
            return {each.casefold().rstrip("#/") for each in (*vendors, namespace, prefix)}

        # A file that was harmonized before has concepts as keys, which are no vendor's terms.
        terms = [term for term in self._terms.values() if term.iri not in self._concepts]
        found = [term for term in terms if vendor.casefold().rstrip("#/") in names(term)]
        if not found:
            known = sorted({name for term in terms for name in term.vendors})
            near = closest(vendor, known)
            remedy = f"did you mean {near}?" if near else f"it has {', '.join(known) or 'none'}"
            raise InputError(vendor, f"the lake has no such vendor or namespace; {remedy}")
        return found
