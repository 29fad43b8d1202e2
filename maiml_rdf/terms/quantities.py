"""Which units suit which QUDT quantity kind."""

from dataclasses import dataclass
from functools import cache

from maiml_rdf.base.namespaces import PREFIXES
from maiml_rdf.base.resources import ONTOLOGY
from maiml_rdf.base.units import Unit, find_unit
from maiml_rdf.terms.concepts import Concept
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.sheets import read_sheet

_TABLE = ONTOLOGY / "quantity-kinds.tsv"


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
        """The one kind that the spelling names, as ``wt%`` names a mass fraction."""
        kinds = quantity_kinds().values()
        return next((kind.name for kind in kinds if self.spelling in kind.own_spellings), None)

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
