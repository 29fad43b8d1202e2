"""A document's readings and runs as RDF, in a graph beside its own."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from maiml_rdf.base.namespaces import FILE, MAIML, PREFIXES, RDF, READINGS_GRAPHS
from maiml_rdf.facts.model import UNUSABLE, WHOLE_RUN, Facts, Place, TermUse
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
OF_A_READING = {
    *(MAIML + name for name in ("concept", "about", "record", "run", "readFrom", "describes")),
    *(MAIML + name for name in ("writtenUnit", "isDefault")),
    *(each[1:-1] for each in (_NUMBER, _UNIT, _VALUE)),
}
OF_A_RUN = {
    *(f"{MAIML}run{name}" for name in ("File", "Id", "Uuid", "Time", "Sample", "Vendor")),
    *(MAIML + name for name in ("runInstrument", "runSensor", "runOwner", "technique")),
}
READING_TERMS = OF_A_READING | OF_A_RUN | {MAIML + n for n in ("Reading", "within", "sensorName")}
"""All that graphs of readings use, and files' graphs do not."""


def readings_graph(graph: str) -> str:
    return READINGS_GRAPHS + graph.removeprefix(FILE)


class ReadingsWriter:
    def __init__(self, reader: RunReader) -> None:
        self._reader = reader
        self._resolver = reader.resolver
        self._scales: dict[tuple[str, Measure], tuple[SiScale | None, list[str]]] = {}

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
        for number, name in enumerate(run.fact.instruments):
            yield f"<{sensor_iri(run, number)}>", [f"{M['sensorName']} {string(name)}"]
        readings, of_run = stated_readings(run), f"{M['run']} <{run.iri}>"
        described = {holder: _described(run, holder) for holder in run.fact.holders}
        for iri, reading in readings.items():
            yield (
                f"<{iri}>",
                [
                    *self._of_reading(reading),
                    of_run,
                    f"{M['record']} <{record_iri(run, reading.scope)}>",
                    f"{M['readFrom']} <{run.facts.graph}#{reading.value.node}>",
                    *described[reading.value.holder],
                ],
            )
        scopes = {reading.scope for reading in readings.values()}
        for scope in sorted(scopes):
            around = (record_iri(run, each) for each in run.facts.around(scope) if each in scopes)
            yield f"<{record_iri(run, scope)}>", [f"{M['within']} <{each}>" for each in around]

    def _of_run(self, run: ReadRun) -> Iterator[str]:
        fact = run.fact
        yield f"{M['runFile']} <{run.facts.graph}>"
        yield f"{M['runId']} {string(fact.id)}"
        if fact.uuid:
            yield f"{M['runUuid']} {string(fact.uuid)}"
        if run.time:
            time = run.time if "T" in run.time else f"{run.time}T00:00:00"
            if normal_form("dateTime", time):
                yield f"{M['runTime']} {typed('dateTime', time)}"
        yield from (f"{M['runSample']} <urn:uuid:{uuid}>" for uuid in run.samples)
        yield from (f"{M['runVendor']} {string(name)}" for name in fact.vendors)
        yield from (f"{M['runInstrument']} {string(name)}" for name in fact.instruments)
        yield from (
            f"{M['runSensor']} <{sensor_iri(run, n)}>" for n in range(len(fact.instruments))
        )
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
                statements += [f"{_NUMBER} {double(number)}", *unit]
            elif reading.measure.units:
                statements.append(_written_unit(reading.measure))
        if reading.about:
            statements.append(f"{M['about']} {_thing(reading.about)}")
        if reading.value.origin == "default":
            statements.append(f"{M['isDefault']} {TRUE}")
        return statements

    def _scale(self, concept: Concept, measure: Measure) -> tuple[SiScale | None, list[str]]:
        key = concept.iri, measure
        if key not in self._scales:
            self._scales[key] = _to_si(measure, self._resolver.thesaurus.spellings, concept)
        return self._scales[key]


def _to_si(
    measure: Measure, taught: dict[str, str], concept: Concept
) -> tuple[SiScale | None, list[str]]:
    """What takes a value to SI, if anything can be trusted to, and what is said of its unit."""
    if not measure.units:
        return (scale_into(measure, "", taught) if takes_bare_numbers(concept) else None), []
    used = read_unit(measure.units, taught, concept)
    if used is None:
        return None, []
    scale = SiScale.of(used.unit, measure.scale_factor)
    if unit := si_unit_iri(used, concept):
        return scale, [f"{_UNIT} <{unit}>"]
    return scale, [] if used.unit.si == "1" else [_written_unit(measure)]


def _written_unit(measure: Measure) -> str:
    """Without it, a number that QUDT has no unit for would pass for a plain count."""
    return f"{M['writtenUnit']} {string(measure.units)}"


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


def stated_readings(run: ReadRun) -> dict[str, Reading]:
    """Those that the graph has, by their IRIs."""
    found, taken = {}, Counter[str]()
    for reading in run.readings:
        if reading.concept and reading.type not in UNUSABLE:
            node = reading.value.node
            taken[node] += 1  # a default, or an axis of a grid, is read more than once
            name = node if taken[node] == 1 else f"{node}.{taken[node]}"
            found[f"{run.iri}-reading{name}"] = reading
    return found


def is_of_readings(iri: str) -> bool:
    """Whether it names a reading, a record or a sensor, of which no file's graph speaks."""
    return bool(re.match(rf"{FILE}\w+#\d+-(reading|record|sensor)\d", iri))


def element_of(fragment: str) -> str:
    """From what follows ``#`` in any IRI of a document, the element that it comes from."""
    return re.split("[-.]", fragment.rpartition("-reading")[2])[0]


def record_iri(run: ReadRun, record: int) -> str:
    return run.iri if record == WHOLE_RUN else f"{run.iri}-record{record}"


def sensor_iri(run: ReadRun, number: int) -> str:
    """One for each run, since no two graphs of readings may state the same triple."""
    return f"{run.iri}-sensor{number}"


def _described(run: ReadRun, holder: int) -> list[str]:
    """Results are most of the readings, so they are the ones that go unmarked."""
    match run.facts.records[holder].element:
        case "result":
            return []
        case "material":
            uuid = run.materials.get(holder)
            thing = f"urn:uuid:{uuid}" if uuid else record_iri(run, holder)
        case "instrument" if len(run.fact.instruments) == 1:
            thing = sensor_iri(run, 0)
        case "document":
            thing = run.facts.graph
        case _:
            thing = run.iri
    return [f"{M['describes']} <{thing}>"]


def _thing(thing: Thing) -> str:
    return f"<{thing.controlled.iri}>" if thing.controlled else string(thing.name)
