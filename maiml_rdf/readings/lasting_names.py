"""Names for runs, records and readings that rest on UUIDs and paths, and not on a file's bytes."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import quote
from uuid import NAMESPACE_URL, uuid5

from maiml_rdf.facts.model import WHOLE_RUN, Facts
from maiml_rdf.graph.naming import split_term
from maiml_rdf.readings.rdf import record_iri, sensor_iri, stated_readings
from maiml_rdf.readings.runs import ReadRun

_UUID = "urn:uuid:"
_PLACE = re.compile(r"\[(\d+)\]$")


class _NamedRun(NamedTuple):
    graph: str
    iri: str
    content: str
    """Equal for two copies of one run."""
    paths: dict[str, str]
    """Of its records and readings, by their IRIs in the lake."""


class LastingNames:
    """The name of a run is ``urn:uuid:UUID``, or the UUID after ``base``. Its parts add a path."""

    def __init__(self, runs: Iterable[ReadRun], base: str | None = None) -> None:
        self.clashing: set[str] = set()
        """The graphs with a run whose UUID another run has too, though its values differ."""
        self._base, self._mark = (base, "/") if base else (_UUID, "#")
        self._names: dict[str, tuple[str, str]] = {}
        namesakes = defaultdict(list)
        paths_of, record_paths = "", list[str]()
        for run in runs:
            facts, fact = run.facts, run.fact
            if facts.graph != paths_of:
                paths_of, record_paths = facts.graph, _record_paths(facts)
                ids = [each.uuid or each.id for each in facts.document.runs]
                self._names[facts.graph] = facts.document.uuid or _made_from(ids), ""
            for number, name in enumerate(fact.instruments):
                uuid = fact.instrument_uuids[number] or _made_from(fact.vendors, name)
                self._names[sensor_iri(run, number)] = uuid, ""
            named = _named(run, record_paths)
            namesakes[fact.uuid or _made_from(facts.document.uuid, fact.id)].append(named)
        for uuid, rivals in namesakes.items():
            is_shared = len({each.content for each in rivals}) > 1
            for each in rivals:
                own = _made_from(uuid, each.content) if is_shared else uuid
                self._names[each.iri] = own, ""
                self._names |= {iri: (own, path) for iri, path in each.paths.items()}
            self.clashing.update(each.graph for each in rivals if is_shared)

    def of(self, iri: str) -> str:
        """A view may add ``/more`` to one of the lake's IRIs. Any other stays as it is."""
        if iri.startswith(_UUID):
            return self._base + iri.removeprefix(_UUID).replace("#", self._mark)
        known, _, more = iri.partition("/")
        if known not in self._names:
            return iri
        uuid, path = self._names[known]
        path = "/".join(filter(None, (path, more)))
        return f"{self._base}{uuid}{self._mark}{path}" if path else self._base + uuid


def _named(run: ReadRun, record_paths: list[str]) -> _NamedRun:
    paths, taken, stated = {}, Counter[str](), []
    for iri, reading in stated_readings(run).items():
        value = reading.value
        key = _step(split_term(reading.term)[1])
        # A colon, which no step has, keeps a value apart from a group of the same name.
        path = f"{record_paths[value.record]}:{key}"
        taken[path] += 1
        paths[iri] = path if taken[path] == 1 else f"{path}~{taken[path]}"
        for record in {reading.scope, value.holder}:
            paths[record_iri(run, record)] = record_paths[record]
        stated.append((path, reading.text, value.units, value.scale_factor))
    content = _made_from(run.time, run.samples, run.fact.instruments, sorted(stated))
    return _NamedRun(run.facts.graph, run.iri, content, paths)


def _record_paths(facts: Facts) -> list[str]:
    """By number. A row is its place in its table: ``result/table/3``."""
    paths, taken = [""], Counter[str]()
    for record in facts.records[1:]:
        outer = "" if record.parent == WHOLE_RUN else f"{paths[record.parent]}/"
        path = outer + (_step(record.step) or ("" if record.is_repeat else "table"))
        taken[path] += 1
        if path == outer:
            paths.append(f"{path}{taken[path]}")
        else:
            paths.append(path if taken[path] == 1 else f"{path}~{taken[path]}")
    return paths


def _step(name: str) -> str:
    return quote(_PLACE.sub(r"(\1)", name), safe="()", errors="surrogatepass")


def _made_from(*parts: object) -> str:
    return str(uuid5(NAMESPACE_URL, ascii(parts)))
