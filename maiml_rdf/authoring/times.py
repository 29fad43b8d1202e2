"""Dates as instruments print them. A date with two readings is given none."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tzlocal.windows_tz import win_tz

from maiml_rdf.base.options import DateOrder
from maiml_rdf.errors import InputError

DATE_ORDERS = ("dmy", "mdy", "ymd")
UNDATED = "1970-01-01T00:00:00Z"
"""What a document gets, marked as supplied, when its source states no time."""

# Windows prints dates in its own language. Finnish and Croatian are left out, because their
# "mar" and "lis" are other months than everyone else's.
_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "jänner feber mrz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari mrt april maj juni juli augusti september oktober november desember",
    "januar februar marts april maj juni juli august september oktober november december",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października"
    " listopada grudnia",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
)
_MONTHS_IN_KANJI = ("一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二")
_FIELD = re.compile(r"(?:\d+|[一二三四五六七八九十]+(?=月))[年月日년월일]?|[^\W\d_]+|[^\s,./()-]")
_FILLERS = ("de", "г", "r", "den")
_HALVES = {"am": 0, "pm": 12, "午前": 0, "午後": 12, "上午": 0, "下午": 12, "오전": 0, "오후": 12}
_CLOCK = re.compile(
    r"(?P<day>.{6,50}?)(?:T|,?\s+|(?<=日))(?P<before>午前|午後|上午|下午|오전|오후)?\s*"
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?P<fraction>\.\d+)?)?"
    r"\s*(?:(?P<after>[AP]\.? ?M\b|午前|午後|上午|下午|오전|오후)\.?)?\s*(?P<zone>.*)",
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
        self.choices: set[str] = set()
        """What the options, and not the source, have decided so far."""
        if zone and self._zone is None:
            cause = f"unknown time zone {zone!r}; give one such as +09:00, UTC or Asia/Tokyo"
            raise InputError("--timezone", cause)
        if order and order not in DATE_ORDERS:
            raise InputError("--date-order", f"must be dmy, mdy or ymd, not {order!r}")

    def read(self, text: str) -> Moment:
        clock = _CLOCK.fullmatch(" ".join(unicodedata.normalize("NFKC", text).split()))
        if clock is None:
            raise UnreadableTimeError("not a date with a time of day")
        local = datetime.combine(self._date(clock["day"]), _time_of_day(clock))
        zone = find_zone(clock["zone"]) if clock["zone"] else self._zone
        if clock["zone"] and zone is None:
            raise UnreadableTimeError("its time zone is unknown")
        offset = _offset(local, zone) if zone else ""
        if offset and not clock["zone"]:
            self.choices.add(offset)
        written = f"{local.isoformat()}{clock['fraction'] or ''}"
        return Moment(
            written + ("Z" if clock["zone"] == "Z" else offset),
            zone_supplied=bool(offset) and not clock["zone"],
        )

    def _date(self, text: str) -> date:
        fields = _date_fields(text)
        orders: tuple[str, ...] = DATE_ORDERS
        if fields and fields[0].endswith(("年", "년")):
            orders = ("ymd",)
        elif (
            len(fields) == 3
            and not fields[1].isdecimal()
            and len(fields[0]) < 4
            and self._order != "ymd"
        ):
            orders = ("dmy",)  # 23-Aug-22
        readings = {order: day for order in orders if (day := _as_date(fields, order))}
        if self._order and self._order in readings:
            if len(set(readings.values())) > 1:
                self.choices.add(self._order)
            return readings[self._order]
        if not readings:
            raise UnreadableTimeError("not a date in a known form")
        if len(set(readings.values())) > 1:
            raise UnreadableTimeError("the order of day and month is not clear; give --date-order")
        return next(iter(readings.values()))


def _date_fields(text: str) -> list[str]:
    """Without the day of the week, which stands before or after them in any language."""
    fields = [field for field in _FIELD.findall(text.lower()) if field not in _FILLERS]
    while len(fields) > 3 and fields[-1].isalpha():
        fields.pop()
    while len(fields) > 3 and fields[0].isalpha():
        del fields[0]
    return fields


def _month(field: str) -> str:
    """Its number, if the field is a month's name or the start of only one."""
    word = field.rstrip("月월")
    if word in _MONTHS_IN_KANJI:
        return str(_MONTHS_IN_KANJI.index(word) + 1)
    numbers = {
        number
        for language in _MONTHS
        for number, name in enumerate(_without_accents(language).split(), 1)
        if len(word) > 2 and name.startswith(_without_accents(word))
    }
    return str(numbers.pop()) if len(numbers) == 1 else word


@lru_cache(maxsize=256)
def _without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def _as_date(fields: list[str], order: str) -> date | None:
    if len(fields) != 3:
        return None
    year, month, day = (fields[order.index(letter)] for letter in "ymd")
    year, day = year.rstrip("年년"), day.rstrip("日일")
    month = month if month.isdecimal() else _month(month)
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
    if (half := clock["before"] or clock["after"]) and hour <= 12:
        hour = hour % 12 + _HALVES[re.sub("[. ]", "", half.lower())]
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
