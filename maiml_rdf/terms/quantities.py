"""Which units suit which QUDT quantity kind."""

import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

from maiml_rdf.base.namespaces import PREFIXES
from maiml_rdf.base.resources import ONTOLOGY
from maiml_rdf.base.units import Unit, find_unit
from maiml_rdf.terms.concepts import Concept
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.sheets import read_sheet

_TABLE = ONTOLOGY / "quantity-kinds.tsv"
_RATIOS_OF = {"kg": "MassFraction", "mol": "MoleFraction", "m3": "VolumeFraction"}
_OF_NO_LISTED_KIND = {
    **dict.fromkeys(("vol%", "vol_ppm", "vol_ppb"), "VolumeFraction"),
    **dict.fromkeys(("%R", "percentR"), "Reflectance"),
    "area%": "AreaRatio",
}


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

    def contradicts(self, concept: Concept) -> bool:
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


def kind_of(concept: Concept) -> QuantityKind | None:
    return quantity_kinds().get(concept.quantity_kind or "")


def expectation(concept: Concept) -> str:
    """What a concept's values are, for a message."""
    return local_name(concept.quantity_kind) if concept.quantity_kind else "no quantity"


@cache
def quantity_kinds() -> dict[str, QuantityKind]:
    sheet = read_sheet(_TABLE.read_text(encoding="utf-8"), _TABLE.name, ("kind", "si"))
    return {
        PREFIXES["quantitykind"] + row["kind"]: QuantityKind(
            row["kind"], row["si"], frozenset(filter(None, row.get("spellings", "").split("|")))
        )
        for _, row in sheet.rows
    }
