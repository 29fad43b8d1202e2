"""Which samples are one: those that a curator has linked, and those that a rule joins."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from maiml_rdf.facts.model import UNUSABLE, WHOLE_RUN
from maiml_rdf.facts.run_elements import instant
from maiml_rdf.readings.resolver import Reading
from maiml_rdf.readings.runs import ReadRun
from maiml_rdf.terms.sample_links import SampleLink

_PLACEHOLDERS = {"n/a", "n.a.", "none", "null", "unknown", "undefined", "なし", "不明"}
_NEARNESS = ("own", "default", "cited")


class Mark(NamedTuple):
    """A value by which a sample may be recognised, such as its identifier."""

    sample: str
    concept: str
    text: str
    is_its_own: bool
    """False for a default that several samples get, and for what it has from another sample."""
    time: str
    """That of its run."""

    @property
    def key(self) -> str:
        """Equal for marks that join their samples, and empty for one that joins none."""
        text = unicodedata.normalize("NFKC", self.text)
        says_something = any(map(str.isalnum, text)) and text.casefold() not in _PLACEHOLDERS
        return text if self.is_its_own and says_something else ""


def marks_of(runs: Iterable[ReadRun], concepts: Collection[str]) -> list[Mark]:
    found = [(run, c, *each) for run in runs for c in concepts for each in _of_samples(run, c)]
    holders: defaultdict[object, defaultdict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
    for run, _, sample, reading in found:
        value = reading.value
        holders[run.facts.graph, value.node][_NEARNESS.index(value.origin)].add(sample)
    marks = []
    for run, concept, sample, reading in found:
        by_nearness = holders[run.facts.graph, reading.value.node]
        is_its_own = by_nearness[min(by_nearness)] == {sample}
        marks.append(Mark(sample, concept, _text(reading), is_its_own, run.fact.time))
    return marks


def join_samples(links: Sequence[SampleLink], marks: Iterable[Mark]) -> dict[str, str]:
    """For each sample that is joined to others, the UUID that stands for them all.

    That is the one which a curator named first, or else the one which was measured first, so that
    it seldom changes when files are added.
    """
    apart = {sample for link in links if link.kind == "apart" for sample in link.samples}
    alike = defaultdict(list)
    marks = sorted((mark for mark in marks if mark.sample not in apart), key=_by_time)
    for mark in marks:
        if key := mark.key:
            alike[mark.concept, key].append(mark.sample)
    named = [link.samples for link in links if link.kind == "same"]
    neighbours = defaultdict(set)
    for first, *others in (*named, *alike.values()):
        for other in set(others) - {first}:
            neighbours[first].add(other)
            neighbours[other].add(first)
    joined: dict[str, str] = {}
    for leader in (*(group[0] for group in named), *(mark.sample for mark in marks)):
        waiting = [leader] if leader in neighbours else []
        while waiting:
            if (sample := waiting.pop()) not in joined:
                joined[sample] = leader
                waiting += neighbours[sample]
    return joined


def _of_samples(run: ReadRun, concept: str) -> list[tuple[str, Reading]]:
    """The only sample of a run may be named outside its material, as among the settings."""
    readings = [
        each
        for each in run.readings
        if each.concept and each.concept.iri == concept and each.type not in UNUSABLE
        if each.text.strip()
    ]
    owned = [(sample, e) for e in readings if (sample := run.materials.get(e.value.holder))]
    if owned or not readings or len(run.samples) != 1:
        return owned
    general = [each for each in readings if each.scope == WHOLE_RUN]
    return [(run.samples[0], each) for each in general if len({*map(_text, general)}) == 1]


def _text(reading: Reading) -> str:
    if reading.controlled:
        return reading.controlled.name
    return " ".join(reading.measure.as_written(reading.text).split())


def _by_time(mark: Mark) -> tuple[float, str]:
    time = instant(mark.time)
    return time.timestamp() if time else float("inf"), mark.sample
