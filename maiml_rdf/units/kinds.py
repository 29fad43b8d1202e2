"""Which units suit which QUDT quantity kind."""

import csv
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Protocol

from maiml_rdf.base.files import ONTOLOGY
from maiml_rdf.base.namespaces import PREFIXES
from maiml_rdf.units.spellings import Unit, find_unit

_TABLE = ONTOLOGY / "quantity-kinds.tsv"
_RATIOS_OF = {"kg": "MassFraction", "mol": "MoleFraction", "m3": "VolumeFraction"}
_OF_NO_LISTED_KIND = {
    **dict.fromkeys(("vol%", "vol_ppm", "vol_ppb"), "VolumeFraction"),
    **dict.fromkeys(("%R", "percentR"), "Reflectance"),
    "area%": "AreaRatio",
}


class Quantified(Protocol):
    """What a concept says of its values."""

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
        kind = kind_of(concept)
        if kind is None:
            return concept.value_type is not None and self.unit.si != "1"
        if kind.own_spellings and self.basis not in (None, kind.name):
            return True
        return kind.si != self.unit.si


def known_units(spellings: tuple[str, ...], taught: dict[str, str]) -> list[UsedUnit]:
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
    lines = _TABLE.read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader((line for line in lines if line[:1] != "#"), delimiter="\t", restval="")
    return {
        PREFIXES["quantitykind"] + row["kind"]: QuantityKind(
            row["kind"], row["si"], frozenset(filter(None, row["spellings"].split("|")))
        )
        for row in rows
    }
