"""A document's readings and runs as RDF, in a graph beside its own."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from maiml_rdf.base.namespaces import FILE, PREFIXES, RDF, READINGS_GRAPHS
from maiml_rdf.facts.model import UNUSABLE, Facts, Place, TermUse
from maiml_rdf.rdf.nquads import TRUE, A, M, double, string, typed
from maiml_rdf.readings.resolver import Reading, Resolver, Thing, takes_bare_numbers
from maiml_rdf.readings.runs import ReadRun, RunReader
from maiml_rdf.readings.techniques import TECHNIQUE
from maiml_rdf.terms.concepts import Concept
from maiml_rdf.terms.curies import local_name
from maiml_rdf.units.kinds import known_units, read_unit, si_unit_iri
from maiml_rdf.units.measures import Measure, scale_into
from maiml_rdf.units.scales import SiScale
from maiml_rdf.xml.lexical import normal_form

_NUMBER, _UNIT = (f"<{PREFIXES['qudt']}{name}>" for name in ("numericValue", "hasUnit"))
_VALUE = f"<{RDF}value>"


def readings_graph(graph: str) -> str:
    return READINGS_GRAPHS + graph.removeprefix(FILE)


class ReadingsWriter:
    def __init__(self, reader: RunReader) -> None:
        self._reader = reader
        self._resolver = reader.resolver
        self._scales: dict[tuple[str, Measure], tuple[SiScale | None, str | None]] = {}

    def terms(self) -> set[str]:
        """Those whose values it needs, besides the records and the captions."""
        return self._resolver.thesaurus.sensed_terms | self._reader.finder.terms()

    def techniques(self, run: ReadRun) -> list[str]:
        """Each that there is evidence for, and all broader ones."""
        found = {iri for each in run.evidence for iri in self._resolver.above(each.technique)}
        return sorted(found - {TECHNIQUE})

    def rules(self, terms: Iterable[TermUse]) -> list[object]:
        """All that a lab's own thesaurus can change about the readings of these terms."""
        thesaurus, rules = self._resolver.thesaurus, list[object]()
        for use in (each for each in terms if each.term in thesaurus.sensed_terms):
            # A column of a table that is written row by row has no container, and so no place.
            for place in use.places or (Place((), "", ""),):
                for sense in thesaurus.senses(use.term, place.parents):
                    concept, units = thesaurus.concepts[sense.concept], sense.unit or place.units
                    kind = concept.quantity_kind, concept.value_type
                    sets = [each.title for each in thesaurus.values.sets_for(concept.iri)]
                    rules.append(
                        (use.term, place, sense, kind, sets, thesaurus.spellings.get(units))
                    )
            rows = (row for row in thesaurus.value_rows if row.term == use.term)
            rules += ((row.term, row.text, row.target, row.rejected) for row in rows)
        return rules

    def nquads(self, facts: Facts, graph: str | None = None) -> bytes:
        """In ``graph``, or else in the document's graph of readings."""
        end = f" <{graph or readings_graph(facts.graph)}> .\n"
        lines = [
            f"{subject} {f'{end}{subject} '.join(statements)}{end}"
            for run in self._reader.runs(facts, self.terms())
            for subject, statements in self._about(run)
        ]
        return "".join(lines).encode()

    def _about(self, run: ReadRun) -> Iterator[tuple[str, list[str]]]:
        yield f"<{run.iri}>", list(self._of_run(run))
        readings = [r for r in run.readings if r.concept and r.type not in UNUSABLE]
        of_run, taken = f"{M['run']} <{run.iri}>", Counter[str]()
        for reading in readings:
            node = reading.value.node
            taken[node] += 1  # a default, or an axis of a grid, is read more than once
            name = node if taken[node] == 1 else f"{node}.{taken[node]}"
            yield (
                f"<{run.iri}-reading{name}>",
                [
                    *self._of_reading(reading),
                    of_run,
                    f"{M['record']} {_record(run, reading.scope)}",
                    f"{M['readFrom']} <{run.facts.graph}#{node}>",
                ],
            )
        scopes = {reading.scope for reading in readings}
        for scope in sorted(scopes):
            around = (each for each in run.facts.around(scope) if each in scopes)
            yield _record(run, scope), [f"{M['within']} {_record(run, each)}" for each in around]

    def _of_run(self, run: ReadRun) -> Iterator[str]:
        fact = run.fact
        yield f"{M['runFile']} <{run.facts.graph}>"
        yield f"{M['runId']} {string(fact.id)}"
        if run.time:
            time = run.time if "T" in run.time else f"{run.time}T00:00:00"
            if normal_form("dateTime", time):
                yield f"{M['runTime']} {typed('dateTime', time)}"
        yield from (f"{M['runSample']} <urn:uuid:{uuid}>" for uuid in run.samples)
        yield from (f"{M['runVendor']} {string(name)}" for name in fact.vendors)
        yield from (f"{M['runInstrument']} {string(name)}" for name in fact.instruments)
        yield from (f"{M['runOwner']} {string(name)}" for name in fact.owners)
        yield from (f"{M['technique']} <{iri}>" for iri in self.techniques(run))

    def _of_reading(self, reading: Reading) -> list[str]:
        concept, controlled = reading.concept, reading.controlled
        assert concept is not None
        stated = f"<{controlled.iri}>" if controlled else typed(reading.type, reading.text)
        statements = [f"{A} {M['Reading']}", f"{M['concept']} <{concept.iri}>"]
        if reading.measure.is_scaled and not controlled:
            stated = string(reading.value.as_written())
        statements.append(f"{_VALUE} {stated}")
        if reading.is_number and (concept.quantity_kind or not controlled):  # a code is no amount
            scale, unit = self._scale(concept, reading.measure)
            if scale and (number := scale.apply(reading.text)) is not None:
                statements.append(f"{_NUMBER} {double(number)}")
                statements += [f"{_UNIT} <{unit}>"] if unit else []
        if reading.about:
            statements.append(f"{M['about']} {_thing(reading.about)}")
        if reading.value.origin == "default":
            statements.append(f"{M['isDefault']} {TRUE}")
        return statements

    def _scale(self, concept: Concept, measure: Measure) -> tuple[SiScale | None, str | None]:
        key = concept.iri, measure
        if key not in self._scales:
            self._scales[key] = to_si(measure, self._resolver.thesaurus.spellings, concept)
        return self._scales[key]


def to_si(
    measure: Measure, taught: dict[str, str], concept: Concept
) -> tuple[SiScale | None, str | None]:
    """What takes a value to the coherent SI unit, if anything can be trusted to, and that unit."""
    if not measure.units:
        return (scale_into(measure, "", taught) if takes_bare_numbers(concept) else None), None
    used = read_unit(measure.units, taught, concept)
    if used is None:
        return None, None
    return SiScale.of(used.unit, measure.scale_factor), si_unit_iri(used, concept)


def misfits(terms: Sequence[TermUse], resolver: Resolver) -> Iterator[str]:
    """A sentence for each unit that cannot be one of its term's concept."""
    thesaurus = resolver.thesaurus
    for use in terms:
        places = use.places if use.term in thesaurus.sensed_terms else ()
        for sense, units in dict.fromkeys(
            (sense, place.units)
            for place in places
            for sense in thesaurus.senses(use.term, place.parents)
            if not sense.unit
        ):
            concept = thesaurus.concepts[sense.concept]
            if any(
                each.contradicts(concept) for each in known_units((units,), thesaurus.spellings)
            ):
                name, meant = local_name(use.term), local_name(concept.iri)
                yield (
                    f"{name} is in {units}, which is no unit of {meant}, so it has no number; if"
                    f" the file is wrong, use `terms map {name} {meant} --unit UNIT`"
                )


def _record(run: ReadRun, record: int) -> str:
    return f"<{run.iri}-record{record}>"


def _thing(thing: Thing) -> str:
    return f"<{thing.controlled.iri}>" if thing.controlled else string(thing.name)
