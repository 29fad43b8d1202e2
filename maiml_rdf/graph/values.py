"""The statements of one value, and of a list."""

from maiml_rdf.graph.lists import ItemList
from maiml_rdf.graph.nodes import StartTag
from maiml_rdf.graph.nquads import M, double, integer, string, typed
from maiml_rdf.xml.lexical import normal_form

ALTERED_BY_STORES = frozenset({"float", "double", "decimal", "dateTime"})

_VALUE, _TEXT, _SI_VALUE = M["value"], M["text"], M["siValue"]


def add_value(lexical: str, item_type: str, tag: StartTag, statements: list[str]) -> None:
    statements.append(f"{_VALUE} {typed(item_type, lexical)}")
    if tag.scale and (si_value := tag.scale.apply(lexical)) is not None:
        statements.append(f"{_SI_VALUE} {double(si_value)}")


def read_single(text: str, item_type: str, tag: StartTag, statements: list[str]) -> str | None:
    """Add what one value says. Returns its normal form, or None if it is not of its type."""
    lexical = normal_form(item_type, text)
    if lexical:
        add_value(lexical, item_type, tag, statements)
    if not lexical or lexical != text or item_type in ALTERED_BY_STORES:
        statements.append(f"{_TEXT} {string(text)}")
    return lexical


def list_summary(items: ItemList) -> list[str]:
    statements = [f"{M['count']} {integer(items.count)}"]
    for predicate, number in zip(("min", "max"), items.extremes or (), strict=False):
        extreme = integer(number) if isinstance(number, int) else double(number)
        statements.append(f"{M[predicate]} {extreme}")
    return statements
