"""Unit spellings to SI. What is not in ``ontology/units.tsv``, or built from it, is unknown.

A general unit library would read ``ms%``, ``AU`` or ``m/z`` as something; a closed table cannot.
"""

import csv
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache

from maiml_rdf.base.files import ONTOLOGY
from maiml_rdf.base.namespaces import UNIT

_BASE_UNITS = ("rad", "kg", "mol", "m", "s", "A", "K")
_PRODUCT_SIGN = re.compile(r"\s*[*·⋅・]\s*|(?<!\d)\.|\.(?!\d)|\s+")
_POWER = re.compile(r"(.*?[^\d^+-])\^?([+-]?[1-9])?")
# These would work out, in any spelling, to what their writers seldom mean.
_MISLEADING = (
    *("ms-1", "ms-2"),  # metres per second
    *("A-1", "A-2", "A-3", "A2", "A3", "A/s", "A/min"),  # ångströms
    *("d/s", "d/min"),  # degrees
    *("kg/cm2", "kg/mm2"),  # kilograms-force
    *("mM/L", "uM/L", "nM/L", "mM/mL", "uM/mL", "nM/mL"),  # moles, not molar
)


@dataclass(frozen=True)
class Unit:
    symbol: str
    si: str
    """The coherent SI unit in base units, such as ``kg m-3``: equal for units that convert."""
    factor: Fraction
    offset: Fraction = Fraction(0)
    iri: str | None = None

    def to_si(self, value: Fraction) -> float:
        return _nearest_float((value + self.offset) * self.factor)

    def as_difference(self) -> "Unit":
        """The unit of a spread: half a degree Celsius is half a kelvin."""
        return replace(self, offset=Fraction(0))


def find_unit(spelling: str, taught: Mapping[str, str] | None = None) -> Unit | None:
    """The unit that ``spelling`` most often means. ``taught`` maps more spellings to known ones."""
    if taught:
        spelling = taught.get(spelling.strip(), spelling)
    return _find(normal_spelling(spelling))


def _nearest_float(exact: Fraction) -> float:
    try:
        return float(exact)
    except OverflowError:
        return math.inf if exact > 0 else -math.inf


def normal_spelling(spelling: str) -> str:
    """Folds ``℃``, ``㎜``, ``cm⁻¹``, full-width letters and the two forms of µ."""
    spelling = spelling.replace("º", "°").replace("˚", "°")
    spelling = unicodedata.normalize("NFKC", spelling).replace("−", "-").replace("∕", "/")
    return spelling.replace("**", "^").strip()


def table_rows(name: str) -> Iterable[dict[str, str]]:
    """The rows of one of the shipped tables about units."""
    lines = (ONTOLOGY / name).read_text(encoding="utf-8").splitlines()
    return csv.DictReader((line for line in lines if line[:2] != "# "), delimiter="\t", restval="")


@cache
def _table() -> dict[str, Unit]:
    units: dict[str, Unit] = {}
    for row in table_rows("units.tsv"):
        spellings = row["spellings"].split("|")
        iri = UNIT + row["qudt"] if row["qudt"] else None
        unit = Unit(spellings[0], row["si"], Fraction(row["factor"]), Fraction(row["offset"]), iri)
        units |= {normal_spelling(spelling): unit for spelling in spellings}
    return units


@lru_cache(maxsize=4096)
def _find(spelling: str) -> Unit | None:
    if spelling in _table():
        return _table()[spelling]
    parts = _parts(spelling)
    if not parts or parts in map(_parts, _MISLEADING):
        return None
    for known_parts, unit in _compounds():
        if known_parts == parts:
            return unit
    exponents: Counter[str] = Counter()
    factor = Fraction(1)
    for unit, power in parts.items():
        factor *= unit.factor**power
        for term in unit.si.split():
            if base := _POWER.fullmatch(term):
                exponents[base[1]] += int(base[2] or 1) * power
    terms = [
        base if exponents[base] == 1 else f"{base}{exponents[base]}"
        for base in _BASE_UNITS
        if exponents[base]
    ]
    return Unit(spelling, " ".join(terms) or "1", factor)


@cache
def _compounds() -> list[tuple[dict[Unit, int] | None, Unit]]:
    """The table's own units by their parts, so that ``ml min-1`` finds the IRI of ``mL/min``."""
    return [
        (_parts(normal_spelling(unit.symbol)), unit) for unit in dict.fromkeys(_table().values())
    ]


def _parts(spelling: str) -> dict[Unit, int] | None:
    """Each named unit in a product or quotient, with its power."""
    above, *below = (side.strip() for side in spelling.split("/"))
    sides = [(_PRODUCT_SIGN.split(above), 1)] if above not in ("", "1") else []
    for side in below:
        bracketed = side.startswith("(") and side.endswith(")")
        factors = _PRODUCT_SIGN.split(side[1:-1] if bracketed else side)
        if len(factors) > 1 and not bracketed:  # J/g.K has two readings
            return None
        sides.append((factors, -1))
    # "deg K", "m V" and "wt %" are single units with a stray blank, not products.
    if re.search(r"\w\s+\S", above) and not re.search(r"[^\d\s]-\d", above):
        return None
    parts: dict[Unit, int] = {}
    for factors, sign in sides:
        for factor in factors:
            match = _POWER.fullmatch(factor)
            unit = _table().get(match[1]) if match else None
            if match is None or unit is None or unit in parts:
                return None
            parts[unit] = sign * int(match[2] or 1)
    if list(parts.values()) == [1]:  # "V1" or "°C^1" is a label, not a power
        return None
    return parts
