"""Dates as instruments print them. A date with two readings is given none."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tzlocal.windows_tz import win_tz

from maiml_rdf.base.options import DateOrder
from maiml_rdf.errors import InputError

DATE_ORDERS = ("dmy", "mdy", "ymd")
UNDATED = "1970-01-01T00:00:00Z"
"""What a document gets, marked as supplied, when its source states no time."""

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?P<day>.{6,40}?)(?:T|,?\s+)(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d)(?P<fraction>\.\d+)?)?\s*(?:(?P<half>[AP])\.?M\b\.?)?\s*(?P<zone>.*)",
    re.ASCII | re.IGNORECASE,
)
# HMSA follows the offset with a country and a name.
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d\d?)(?::?([0-5]\d))?(?:\s+[A-Za-z].*)?", re.ASCII)
_UNIVERSAL = re.compile(r"Z|GMT|UTC(?:\s+[A-Za-z].*)?")
_LARGEST_OFFSET = timedelta(hours=14)
_FIRST_TWO_DIGIT_YEAR = 1969  # as in POSIX


class UnreadableTimeError(ValueError):
    """Its message says why, and what would help."""


@dataclass(frozen=True)
class Moment:
    text: str
    """An ``xs:dateTime``."""
    zone_supplied: bool


def find_zone(name: str) -> tzinfo | None:
    """An offset, or a zone by its IANA or Windows name."""
    if offset := _OFFSET.fullmatch(name):
        span = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-span if offset[1] == "-" else span) if span <= _LARGEST_OFFSET else None
    if _UNIVERSAL.fullmatch(name):
        return UTC
    name = win_tz.get(name, name)
    if "/" in name:  # abbreviations such as EST and CST name several zones
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            return ZoneInfo(name)
    return None


class TimeReader:
    def __init__(self, zone: str | None, order: DateOrder | None) -> None:
        self._zone = find_zone(zone.strip()) if zone else None
        self._order = order
        if zone and self._zone is None:
            cause = f"unknown time zone {zone!r}; give one such as +09:00, UTC or Asia/Tokyo"
            raise InputError("--timezone", cause)
        if order and order not in DATE_ORDERS:
            raise InputError("--date-order", f"must be dmy, mdy or ymd, not {order!r}")

    def read(self, text: str) -> Moment:
        clock = _CLOCK.fullmatch(_WEEKDAY.sub("", " ".join(text.split())))
        if clock is None:
            raise UnreadableTimeError("not a date with a time of day")
        local = datetime.combine(self._date(clock["day"]), _time_of_day(clock))
        zone = find_zone(clock["zone"]) if clock["zone"] else self._zone
        if clock["zone"] and zone is None:
            raise UnreadableTimeError("its time zone is unknown")
        offset = _offset(local, zone) if zone else ""
        written = f"{local.isoformat()}{clock['fraction'] or ''}"
        return Moment(
            written + ("Z" if clock["zone"] == "Z" else offset),
            zone_supplied=bool(offset) and not clock["zone"],
        )

    def _date(self, text: str) -> date:
        fields = [field for field in re.split(r"[\s,./年月日-]+", text) if field]
        orders: tuple[str, ...] = DATE_ORDERS
        if len(fields) == 3 and fields[1].isalpha() and len(fields[0]) < 4 and self._order != "ymd":
            orders = ("dmy",)  # 23-Aug-22
        readings = {order: day for order in orders if (day := _as_date(fields, order))}
        if self._order in readings:
            return readings[self._order]
        if not readings:
            raise UnreadableTimeError("not a date in a known form")
        if len(set(readings.values())) > 1:
            raise UnreadableTimeError("the order of day and month is open; give --date-order")
        return next(iter(readings.values()))


def _as_date(fields: list[str], order: str) -> date | None:
    if len(fields) != 3:
        return None
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    named = [n for n, name in enumerate(_MONTHS, 1) if month.lower() in (name, name[:3], name[:4])]
    month = str(named[0]) if named else month
    if not re.fullmatch(r"(\d\d|\d{4}) \d\d? \d\d?", f"{year} {month} {day}", re.ASCII):
        return None
    first = _FIRST_TWO_DIGIT_YEAR
    try:
        full_year = int(year) if len(year) == 4 else first + (int(year) - first) % 100
        return date(full_year, int(month), int(day))
    except ValueError:
        return None


def _time_of_day(clock: re.Match[str]) -> time:
    hour = int(clock["hour"])
    if clock["half"] and hour <= 12:
        hour = hour % 12 + (12 if clock["half"] in "Pp" else 0)
    try:
        return time(hour, int(clock["minute"]), int(clock["second"] or 0))
    except ValueError:
        raise UnreadableTimeError("no such time of day") from None


def _offset(local: datetime, zone: tzinfo) -> str:
    """Empty in the hour that a change of the clocks repeats or skips."""
    offset, other = (local.replace(tzinfo=zone, fold=fold).utcoffset() for fold in (0, 1))
    if offset is None or offset != other or offset.seconds % 60 or abs(offset) > _LARGEST_OFFSET:
        return ""
    return local.replace(tzinfo=zone).isoformat()[-6:]
