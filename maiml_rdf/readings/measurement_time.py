"""When a run was measured. What it states itself goes before its events and its document."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

from maiml_rdf.authoring.times import TimeReader, UnreadableTimeError
from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.facts.model import RunFact, TimeSource
from maiml_rdf.facts.run_elements import instant
from maiml_rdf.readings.resolver import Reading

_MOMENT, _DAY, _CLOCK = (
    CONCEPT + name for name in ("MeasurementTime", "MeasurementDate", "MeasurementTimeOfDay")
)
TIME_CONCEPTS = (_MOMENT, _DAY, _CLOCK)

_STANDARD = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?)?", re.ASCII)
_RUN_TOGETHER = re.compile(r"^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T_ -]?(\d\d)(\d\d)(\d\d)?)?(?![\d.])")
_CLOCK_IN_KANJI = re.compile(r"(\d\d?)時(\d\d?)分(?:(\d\d?)秒)?")
_ZONE_LETTERS = re.compile(r"(?<=\d:\d\d)( ?[AP]M)? \(?(?!UTC|GMT)[A-Z]{2,4}T\)?$")
_DAY_LENGTH = len("2025-04-14")
_FIRST_YEAR = 1971  # what software writes for "never" is earlier


def time_of(run: RunFact, readings: Iterable[Reading]) -> tuple[str, TimeSource]:
    """``readings`` are the run's own. Of several stated times, the first is its start."""
    days, clocks = [], []
    for reading in readings:
        value, concept = reading.value, reading.concept and reading.concept.iri
        if value.origin != "own" or (run.borrows_samples and value.holder in run.materials):
            continue
        if concept == _CLOCK:
            clocks.append((value.record, value.text.strip()))
        elif concept in TIME_CONCEPTS and (time := _standard_form(value.text)):
            days.append((value.record, time))
    times = {_with_clock(time, record, clocks, days) if clocks else time for record, time in days}
    if not times:
        return run.time, run.time_source
    if run.time_source == "event":
        # An event of that very time, or of that day, may add the zone or the hour.
        moments = [time for time in times if len(time) > _DAY_LENGTH]
        if any(run.time.startswith(each) or instant(each) == instant(run.time) for each in moments):
            return run.time, "value"
        if not moments and run.time.startswith(min(times)):
            return run.time, "event"
    return min(times, key=lambda t: (t[:_DAY_LENGTH], len(t) == _DAY_LENGTH, instant(t))), "value"


def _with_clock(
    time: str, record: int, clocks: list[tuple[int, str]], days: list[tuple[int, str]]
) -> str:
    """A day takes the time of day that stands beside it, or the only one if it is the only day."""
    beside = {text for place, text in clocks if place == record}
    if not beside and len({day for _, day in days}) == 1:
        beside = {text for _, text in clocks}
    if len(time) > _DAY_LENGTH or len(beside) != 1:
        return time
    return _standard_form(f"{time} {beside.pop()}") or time


def _standard_form(text: str) -> str | None:
    """A day or a moment as ISO 8601 writes it. None if it has two readings, as 03/04/2025 has."""
    text = text.strip()
    if not _STANDARD.fullmatch(text):
        text = _rewritten(unicodedata.normalize("NFKC", text))
    time = instant(text)
    return text if time and time.year >= _FIRST_YEAR else None


def _rewritten(text: str) -> str:
    text = _RUN_TOGETHER.sub(lambda n: f"{n[1]}-{n[2]}-{n[3]}{_clock(*n.groups()[3:])}", text)
    text = _CLOCK_IN_KANJI.sub(lambda parts: _clock(*parts.groups()), text)
    text = _ZONE_LETTERS.sub(r"\1", text)  # CST names several zones, so the time stays local
    reader = TimeReader(None, None)
    with suppress(UnreadableTimeError):
        if ":" in text:
            return reader.read(text).text
        return reader.read(f"{text} 00:00").text[:_DAY_LENGTH]
    return ""


def _clock(hour: str | None, minute: str | None, second: str | None) -> str:
    return f" {hour}:{minute:0>2}:{second or '':0>2}" if hour else ""
