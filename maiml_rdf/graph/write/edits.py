"""Telling an edited value from one that a store or a serialiser has only respelt."""

import calendar
import math
import struct
from decimal import Context, Decimal, InvalidOperation

from maiml_rdf.xml.lexical import DATE_TIME, normal_form
from maiml_rdf.xml.schema import INTEGER_RANGES

_DIGITS_THAT_STORES_KEEP = 6
_SPECIAL_NUMBERS = {"inf": "INF", "+inf": "INF", "-inf": "-INF", "nan": "NaN"}
_ARITHMETIC = Context(prec=400, traps=[])


def spelling(item_type: str, lexical: str) -> str:
    """A literal's characters as MaiML spells that type; unchanged if they are not of it."""
    if item_type in ("double", "float"):
        lexical = _SPECIAL_NUMBERS.get(lexical.lower(), lexical)
    normal = normal_form(item_type, lexical)
    if normal is None and (item_type == "decimal" or item_type in INTEGER_RANGES):
        number = _decimal(lexical)  # such as 1e-07 or 5.0, from a Python float
        if number is not None and abs(number.adjusted()) < 400:
            is_whole = item_type in INTEGER_RANGES and number == int(number)
            normal = normal_form(item_type, str(int(number)) if is_whole else f"{number:f}")
    return lexical if normal is None else normal


def is_same_value(item_type: str, text: str, lexical: str) -> bool:
    """Whether the literal ``lexical`` can be the source's ``text`` after a trip through stores."""
    written = normal_form(item_type, text)
    if written is None:
        return False
    if written == lexical:
        return True
    stored = spelling(item_type, lexical)
    if written == stored or normal_form(item_type, stored) is None:
        return written == stored
    if item_type == "dateTime":
        return _is_same_time(written, stored)
    if item_type not in ("double", "float", "decimal"):
        return False
    if item_type != "decimal" and float(written) == float(stored):
        return True
    if item_type == "float":
        single = _single(written)
        if single == _single(stored) or _is_rounding(repr(single), stored):
            return True
    return _is_rounding(written, stored)


def _decimal(lexical: str) -> Decimal | None:
    try:
        number = Decimal(lexical)
    except InvalidOperation:
        return None
    return number if number.is_finite() else None


def _single(lexical: str) -> float:
    try:
        return float(struct.unpack("f", struct.pack("f", float(lexical)))[0])
    except OverflowError:
        return math.copysign(math.inf, float(lexical))


def _is_rounding(written: str, stored: str) -> bool:
    exact, rounded = _decimal(written), _decimal(stored)
    if exact is None or rounded is None or not exact:
        return exact is not None and exact == rounded
    digits = max(len(rounded.normalize(_ARITHMETIC).as_tuple().digits), _DIGITS_THAT_STORES_KEEP)
    half_a_step = Decimal(5).scaleb(exact.adjusted() - digits, _ARITHMETIC)
    return _ARITHMETIC.subtract(exact, rounded).copy_abs() <= half_a_step


def _is_same_time(written: str, stored: str) -> bool:
    """Stores move a time to UTC, and Python keeps only microseconds."""
    (first, first_has_zone), (second, second_has_zone) = _instant(written), _instant(stored)
    return first_has_zone == second_has_zone and abs(first - second) < Decimal("1e-6")


def _instant(lexical: str) -> tuple[Decimal, bool]:
    parts = DATE_TIME.fullmatch(lexical)
    assert parts is not None
    # The calendar repeats every 400 years, which brings any year within Python's range.
    eras, year = divmod(int(parts["year"]), 400)
    clock = map(int, parts["time"].split(":"))
    seconds = calendar.timegm((2000 + year, int(parts["month"]), int(parts["day"]), *clock))
    zone = parts["zone"]
    if zone not in (None, "Z"):
        seconds -= int(f"{zone[0]}1") * (int(zone[1:3]) * 3600 + int(zone[4:]) * 60)
    whole = Decimal(seconds + eras * 146_097 * 86_400)
    return _ARITHMETIC.add(whole, Decimal(parts["fraction"] or 0)), zone is not None
