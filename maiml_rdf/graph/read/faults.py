"""What the reader finds wrong with a file. It goes into the graph, for the shapes to report."""

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from maiml_rdf.base.wording import closest
from maiml_rdf.xml.schema import INTEGER_RANGES

_MOST_SEARCHED_FOR_A_HINT = 500
_MOST_HINTS = 20
_NAME = "of letters, digits, `.`, `-` and `_` that begins with a letter or `_`"
_EXAMPLES = {
    **{
        name: f"a whole number from {lowest:,} to {highest:,}"
        for name, (lowest, highest) in INTEGER_RANGES.items()
    },
    "dateTime": "a time such as 2024-08-01T09:30:00+09:00",
    "boolean": "true, false, 1 or 0",
    "uuid": "a UUID of 8-4-4-4-12 hexadecimal digits",
    "double": "a number such as 1.5 or 2E-3",
    "float": "a number such as 1.5 or 2E-3",
    "decimal": "a number such as 1.5, without an exponent",
    "integer": "a whole number",
    **dict.fromkeys(("ID", "IDREF", "NCName"), f"a name {_NAME}"),
    "QName": f"prefix:name, each {_NAME}",
    "language": "a language tag such as ja or en-US",
    "hexBinary": "pairs of hexadecimal digits",
    "base64Binary": "base64",
    "anyURI": "a URI, with %25 for `%`, %23 for `#`, and %5B and %5D for brackets",
}


class Fault(NamedTuple):
    rule: str
    message: str


class Hints:
    """Looking for a near miss is slow, so only a file's first few faults of a kind get one."""

    def __init__(self) -> None:
        self._left = _MOST_HINTS

    def among(self, known: Iterable[str]) -> Iterable[str]:
        self._left -= 1
        return known if self._left >= 0 else ()


def quoted(text: str) -> str:
    return f"`{text[:57]}...`" if len(text) > 60 else f"`{text}`" if text else "nothing"


def hint(word: str, known: Iterable[str], otherwise: str) -> str:
    match = closest(word, islice(known, _MOST_SEARCHED_FOR_A_HINT))
    return f"did you mean `{match}`?" if match and match != word else otherwise


def unknown_element(name: str, parent: str, known: Iterable[str]) -> Fault:
    remedy = hint(name, known, "remove it, or put its content in a property")
    return Fault("unknown-element", f"`{parent}` has no child `{name}`: {remedy}")


def repeated_element(name: str, parent: str) -> Fault:
    return Fault("repeated-element", f"`{parent}` takes one `{name}`: remove the others")


def markup_in_text(name: str) -> Fault:
    return Fault("markup-in-text", f"`{name}` holds elements but takes only text: escape them")


def element_order(name: str, later: str) -> Fault:
    return Fault("element-order", f"`{name}` stands after `{later}`: move it before")


def wrong_children(name: str, found: list[str], model: str) -> Fault:
    cause = f"`{name}` holds {quoted(' '.join(found))}"
    remedy = f"its standard asks for `{model}`" if model else "it takes only text"
    return Fault("wrong-children", f"{cause}: {remedy}")


def stray_text(
    text: str, parent: str, remedy: str = "move it into a `value` or `description`"
) -> Fault:
    return Fault("stray-text", f"the text {quoted(text)} stands directly in `{parent}`: {remedy}")


def blanks_in_empty(name: str) -> Fault:
    return Fault("stray-text", f"`{name}` must be empty, even of blanks: write `<{name} .../>`")


def missing_attribute(name: str, element: str) -> Fault:
    return Fault("missing-attribute", f"`{element}` lacks the attribute `{name}`: add it")


def wrong_namespace(name: str, found: str, wanted: str) -> Fault:
    place = f"the namespace `{found}`" if found else "no namespace"
    return Fault("wrong-namespace", f'`{name}` is in {place}: declare xmlns="{wanted}"')


def unknown_attribute(name: str, element: str, known: Iterable[str]) -> Fault:
    remedy = hint(name, known, "remove it")
    return Fault("unknown-attribute", f"`{element}` has no attribute `{name}`: {remedy}")


def unknown_type(text: str, known: Iterable[str]) -> Fault:
    remedy = hint(text.rpartition(":")[2], known, "use one of MaiML's types, in its namespace")
    return Fault("unknown-type", f"xsi:type is {quoted(text)}, which is not a MaiML type: {remedy}")


def bad_text(what: str, text: str, item_type: str) -> Fault:
    is_name = item_type in ("QName", "NCName", "ID") and what != "value"
    rule = "bad-name" if is_name else "bad-value"
    return Fault(rule, f"`{what}` holds {quoted(text)}: write {_EXAMPLES[item_type]}")


def bad_items(items: tuple[tuple[int, str], ...], item_type: str) -> Fault:
    (number, item), *others = items
    more = f" (and {len(others):,} more are wrong)" if others else ""
    cause = f"item {number:,} of the list is {quoted(item)}{more}"
    remedy = f"write {_EXAMPLES[item_type]}"
    if len(item.split()) > 1:
        remedy = "separate the items with ordinary spaces, not with no-break or wide ones"
    return Fault("bad-item", f"{cause}: {remedy}")


def joined_items(item: str) -> Fault:
    cause = f"{quoted(item)} is one item, because no-break spaces do not separate items"
    return Fault("no-break-space", f"{cause}: if it is several, put ordinary spaces between them")


def nil_with_text(text: str) -> Fault:
    return Fault("bad-value", f"`value` is nil but holds {quoted(text)}: remove one of the two")


def undeclared_prefix(qname: str) -> Fault:
    prefix = qname.partition(":")[0]
    return Fault(
        "undeclared-prefix", f"the prefix of `{qname}` is not declared: add xmlns:{prefix}"
    )


def duplicate_id(identifier: str) -> Fault:
    return Fault("duplicate-id", f"the id `{identifier}` is already in use: choose another")


def dangling_reference(what: str, text: str, known: Iterable[str]) -> Fault:
    remedy = hint(text, known, "name an id of this file")
    return Fault("dangling-reference", f"`{what}` is {quoted(text)}, which is no id: {remedy}")
