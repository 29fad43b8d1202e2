"""A lake's samples: what they are called, what was done to them, and which may be the same."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from maiml_rdf.answers.run_fetching import read_runs
from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.base.wording import searchable
from maiml_rdf.readings.runs import ReadRun
from maiml_rdf.readings.sample_identity import Mark, marks_of
from maiml_rdf.store.holdings import Holdings

_NAME, _IDENTIFIER = CONCEPT + "SampleName", CONCEPT + "SampleIdentifier"
_WORD_OR_NUMBER = re.compile(r"[^\W\d_]+|\d+(?:\.\d+)?")


@dataclass(frozen=True)
class Sample:
    """The materials that have one UUID, or whose UUIDs are linked."""

    uuid: str
    """The one of its `uuids` by which tables and readings call it."""
    uuids: tuple[str, ...] = field(repr=False)
    names: tuple[str, ...]
    """Its values of SampleName. Without those or an identifier, what its materials are called."""
    identifiers: tuple[str, ...]
    techniques: tuple[str, ...] = field(repr=False)
    """The IRIs of those of its runs."""
    files: tuple[str, ...]
    runs: tuple[str, ...] = field(repr=False)
    """Their IRIs."""
    _alike: tuple[Sequence[str], ...] = field(default=(), repr=False, compare=False)

    @property
    def duplicates(self) -> tuple[str, ...]:
        """The UUIDs of other samples that are probably this one.

        They have a like identifier, or a like name and no identifier that says otherwise.
        """
        found = dict.fromkeys(uuid for group in self._alike for uuid in group)
        found.pop(self.uuid, None)
        return tuple(found)


def list_samples(holdings: Holdings) -> list[Sample]:
    """See `Lake.samples`."""
    terms = holdings.reader.resolver.terms_meaning((_NAME, _IDENTIFIER))
    runs: defaultdict[str, list[ReadRun]] = defaultdict(list)
    marks: defaultdict[str, list[Mark]] = defaultdict(list)
    uuids: defaultdict[str, dict[str, None]] = defaultdict(dict)
    all_runs = read_runs(holdings, terms, techniques=True, things=False)
    for run in all_runs:
        for sample in run.samples:
            runs[sample].append(run)
        for record, sample in run.materials.items():
            uuids[sample][run.fact.materials[record]] = None
    for mark in marks_of(all_runs, (_NAME, _IDENTIFIER)):
        marks[mark.sample].append(mark)
    captions = _captions(holdings, [run for s, own in runs.items() if not marks[s] for run in own])
    file_names = holdings.manifest.file_names
    samples = [
        Sample(
            uuid,
            _once((uuid, *uuids[uuid])),
            _once(m.text for m in marks[uuid] if m.concept == _NAME)
            if marks[uuid]
            else _once(captions[uuid]),
            _once(mark.text for mark in marks[uuid] if mark.concept == _IDENTIFIER),
            _once(each.technique for run in own for each in run.evidence),
            _once(name for run in own for name in file_names[run.facts.graph]),
            tuple(run.iri for run in own),
        )
        for uuid, own in runs.items()
    ]
    return _with_duplicates(samples, marks)


def _captions(holdings: Holdings, runs: Sequence[ReadRun]) -> defaultdict[str, list[str]]:
    """For each sample of the runs, the description or else the name of each of its materials."""
    documents = {run.facts.graph: run.facts for run in runs}
    with holdings.index(documents) as index:
        index.add_records(documents.values())
    texts = {
        (graph, each.id, each.field): " ".join(each.text.split())
        for graph, facts in documents.items()
        for each in facts.captions or ()
        if each.element == "material"
    }
    found = defaultdict(list)
    for run in dict.fromkeys(runs):
        for record, sample in run.materials.items():
            place = run.facts.graph, run.facts.records[record].step
            if text := texts.get((*place, "description")) or texts.get((*place, "name")):
                found[sample].append(text)
    return found


def _with_duplicates(samples: list[Sample], marks: dict[str, list[Mark]]) -> list[Sample]:
    """One lab's name for a sample may be another's identifier, so the two are compared as well."""
    groups: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    sought: dict[str, list[tuple[str, str]]] = {}
    for sample in samples:
        names, identifiers = (
            _once(_likeness(mark.key) for mark in marks[sample.uuid] if mark.concept == concept)
            for concept in (_NAME, _IDENTIFIER)
        )
        own_kind = "name beside an identifier" if identifiers else "name alone"
        for place in (*((own_kind, n) for n in names), *(("identifier", i) for i in identifiers)):
            groups[place].append(sample.uuid)
        kinds = ("identifier", "name alone", "name beside an identifier")
        sought[sample.uuid] = [
            *((kind, text) for text in identifiers for kind in kinds),
            *((kind, text) for text in names for kind in (kinds[:2] if identifiers else kinds)),
        ]
    return [
        replace(each, _alike=tuple(groups[place] for place in sought[each.uuid] if place in groups))
        for each in samples
    ]


def _likeness(text: str) -> str:
    """The same for ``Matcha-00001`` and ``matcha 1``."""
    return " ".join(part.lstrip("0") or "0" for part in _WORD_OR_NUMBER.findall(searchable(text)))


def _once(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, texts)))
