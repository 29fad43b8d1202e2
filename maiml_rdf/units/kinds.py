"""Units in the light of a concept: which sense a spelling has, and which units suit."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple, Protocol

from maiml_rdf.base.namespaces import CONCEPT, PREFIXES, UNIT
from maiml_rdf.units.spellings import Unit, find_unit, normal_spelling, table_rows

_RATIOS_OF = {"kg": "MassFraction", "mol": "MoleFraction", "m3": "VolumeFraction"}
_OF_NO_LISTED_KIND = {
    **dict.fromkeys(("vol%", "vol_ppm", "vol_ppb"), "VolumeFraction"),
    **dict.fromkeys(("%R", "percentR"), "Reflectance"),
    "area%": "AreaRatio",
}


class Quantified(Protocol):
    """What a concept says of its values."""

    @property
    def iri(self) -> str: ...

    @property
    def quantity_kind(self) -> str | None: ...

    @property
    def value_type(self) -> str | None: ...


@dataclass(frozen=True)
class QuantityKind:
    name: str
    si: str
    own_spellings: frozenset[str]
    """Spellings that fit this kind and not its rivals of the same dimension."""


@dataclass(frozen=True)
class UsedUnit:
    written: str
    spelling: str
    """The known spelling: differs from ``written`` when that was taught."""
    unit: Unit

    @property
    def basis(self) -> str | None:
        """The one kind that the spelling names, as ``wt%`` and ``mg/g`` name a mass fraction."""
        return _basis(self.spelling) if self.unit.si == "1" else None

    def converts_to(self, other: "UsedUnit") -> bool:
        """Being plain numbers is not enough: mol% is no wt%, and a count is no per cent."""
        bases = {self.basis, other.basis} - {None}
        if "Count" in bases and self.unit.factor != other.unit.factor:
            return False
        return self.unit.si == other.unit.si and len(bases) < 2

    def contradicts(self, concept: Quantified) -> bool:
        """Whether no sense of the spelling suits the concept."""
        return not any(sense.suits(concept) for sense in self.senses())

    def senses(self) -> list["UsedUnit"]:
        ambiguity = _ambiguities().get(normal_spelling(self.written))
        if ambiguity is None or self.spelling != self.written.strip():
            return [self]
        return known_units(ambiguity.senses, {})

    def suits(self, concept: Quantified) -> bool:
        kind = kind_of(concept)
        if kind is None:
            return concept.value_type is None or self.unit.si == "1"
        if kind.own_spellings and self.basis not in (None, kind.name):
            return False
        return kind.si == self.unit.si


class _Ambiguity(NamedTuple):
    senses: tuple[str, ...]
    usual: str
    signal: str


def read_unit(
    written: str, taught: Mapping[str, str], concept: Quantified | None = None
) -> UsedUnit | None:
    """The one unit that a spelling means for a value of ``concept``.

    None if the spelling is unknown, does not suit the concept, or has two senses and nothing
    decides between them: ``cps`` is a count rate for an intensity, centipoise for a viscosity,
    and no unit without a concept.
    """
    spellings = _spellings_of(written, taught, concept)
    found = [
        UsedUnit(written, spelling, unit) for spelling in spellings if (unit := find_unit(spelling))
    ]
    fitting = [each for each in found if concept is None or each.suits(concept)]
    return fitting[0] if len(fitting) == 1 else None


def possible_units(
    written: str, taught: Mapping[str, str], concept: Quantified | None = None
) -> list[UsedUnit]:
    """What `read_unit` gives, or else the senses that are left for a wanted unit to choose from."""
    if used := read_unit(written, taught, concept):
        return [used]
    senses = [sense for used in known_units((written,), taught) for sense in used.senses()]
    return [sense for sense in senses if concept is None or sense.suits(concept)]


def _spellings_of(
    written: str, taught: Mapping[str, str], concept: Quantified | None
) -> tuple[str, ...]:
    written = written.strip()
    ambiguity = _ambiguities().get(normal_spelling(written))
    if ambiguity is None or written in taught:
        return (taught.get(written, written),)
    if concept and kind_of(concept):
        return ambiguity.senses
    takes_any_unit = concept and concept.iri.startswith(CONCEPT) and not concept.quantity_kind
    return ((takes_any_unit and ambiguity.signal) or ambiguity.usual,)


def si_unit_iri(used: UsedUnit, concept: Quantified | None = None) -> str | None:
    """The QUDT unit of the value in SI. None for a plain count, or if QUDT has no such unit."""
    kind = expectation(concept) if concept and concept.quantity_kind else None
    if used.unit.si == "1" and "Count" in (kind, used.basis):
        return None
    if kind is None:
        kind = "Frequency" if used.unit.symbol.endswith("Hz") else None
        kind = "CountRate" if used.unit.symbol.endswith("cps") else kind
    names = _si_units()
    name = names.get((used.unit.si, kind or "")) or names.get((used.unit.si, ""))
    return UNIT + name if name else None


def known_units(spellings: tuple[str, ...], taught: Mapping[str, str]) -> list[UsedUnit]:
    """Each in its commonest sense, which is evidence of a meaning. Values need `read_unit`."""
    return [
        UsedUnit(written, taught.get(written.strip(), written.strip()), unit)
        for written in spellings
        if (unit := find_unit(written, taught))
    ]


@lru_cache(maxsize=1024)
def _basis(written: str) -> str | None:
    spelling = unicodedata.normalize("NFKC", written)
    for kind in quantity_kinds().values():
        if spelling in kind.own_spellings:
            return kind.name
    above, slash, _ = spelling.partition("/")
    if slash and (part := find_unit(above)):
        return _RATIOS_OF.get(part.si)
    return _OF_NO_LISTED_KIND.get(spelling)


def kind_of(concept: Quantified) -> QuantityKind | None:
    return quantity_kinds().get(concept.quantity_kind or "")


def expectation(concept: Quantified) -> str:
    """What a concept's values are, for a message."""
    return (concept.quantity_kind or "no quantity").rpartition("/")[2]


@cache
def quantity_kinds() -> dict[str, QuantityKind]:
    return {
        PREFIXES["quantitykind"] + row["kind"]: QuantityKind(
            row["kind"], row["si"], frozenset(filter(None, row["spellings"].split("|")))
        )
        for row in table_rows("quantity-kinds.tsv")
    }


@cache
def _ambiguities() -> dict[str, _Ambiguity]:
    return {
        spelling: _Ambiguity(tuple(row["senses"].split("|")), row["usual"], row["signal"])
        for row in table_rows("unit-senses.tsv")
        for spelling in row["spellings"].split("|")
    }


@cache
def _si_units() -> dict[tuple[str, str], str]:
    return {(row["si"], row["kind"]): row["qudt"] for row in table_rows("si-units.tsv")}
