"""When a run was measured. What it states itself goes before its events and its document."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime

from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.facts.model import RunFact, TimeSource
from maiml_rdf.facts.runs import instant
from maiml_rdf.readings.resolver import Reading

_MOMENT, _DAY, _CLOCK = (
    CONCEPT + name for name in ("MeasurementTime", "MeasurementDate", "MeasurementTimeOfDay")
)
TIME_CONCEPTS = (_MOMENT, _DAY, _CLOCK)

# Only the year-first forms have one reading.
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?(?:[T ]\s*(.+))?")
_TIME_OF_DAY = re.compile(r"(\d\d?)(:\d\d)(:\d\d(?:\.\d+)?)?\s*(Z|[+-]\d\d:\d\d)?")
_DAY_LENGTH = len("2025-04-14")
_FIRST_YEAR = 1971  # what software writes for "never" is earlier


def time_of(run: RunFact, readings: Iterable[Reading]) -> tuple[str, TimeSource]:
    """``readings`` are the run's own. Of several stated times, the first is its start."""
    stated: dict[str, set[str]] = {concept: set() for concept in TIME_CONCEPTS}
    for reading in readings:
        value = reading.value
        is_its_own = value.origin == "own" and not (
            run.borrows_samples and value.holder in run.materials
        )
        if reading.concept and reading.concept.iri in stated and is_its_own:
            stated[reading.concept.iri].add(unicodedata.normalize("NFKC", value.text).strip())
    texts = stated[_MOMENT] | stated[_DAY]
    if len(texts) == len(stated[_CLOCK]) == 1:
        texts = texts | {f"{day} {clock}" for day in texts for clock in stated[_CLOCK]}
    times = list(filter(None, map(_read, texts)))
    if not times:
        return run.time, run.time_source
    _, _, time, text = min((t[:_DAY_LENGTH], len(t) == _DAY_LENGTH, when, t) for when, t in times)
    # An event of that very time, or of that day, may add the zone or the hour.
    if run.time_source == "event" and (run.time.startswith(text) or instant(run.time) == time):
        return run.time, "value" if len(text) > _DAY_LENGTH else "event"
    return text, "value"


def _read(text: str) -> tuple[datetime, str] | None:
    """As an instant, and in the form of ISO 8601."""
    day = _YEAR_FIRST.fullmatch(text)
    if day is None:
        return None
    written = f"{day[1]}-{int(day[2]):02}-{int(day[3]):02}"
    if day[4]:
        if (clock := _TIME_OF_DAY.fullmatch(day[4])) is None:
            return None
        written += f"T{int(clock[1]):02}{clock[2]}{clock[3] or ':00'}{clock[4] or ''}"
    time = instant(written)
    return (time, written) if time and time.year >= _FIRST_YEAR else None
