"""The sentence of a finding: the shape's message, made exact with what the file holds."""

import base64
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode

from maiml_rdf.base.namespaces import FILE
from maiml_rdf.graph.lists import read_list
from maiml_rdf.graph.naming import split_term
from maiml_rdf.graph.read.faults import hint, quoted
from maiml_rdf.graph.read.fields import container_type
from maiml_rdf.graph.write.stated import RdfTerm
from maiml_rdf.validation.engines import Result
from maiml_rdf.validation.places import Places, start_tag
from maiml_rdf.validation.shapes import SH, Shapes, short_name
from maiml_rdf.xml.parsing import BLANKS, Element, local_name, text_of
from maiml_rdf.xml.schema import XSI_TYPE

_PLACEHOLDER = re.compile(r"\{[?$](this|value)\}")
_DEMANDS = {
    "minCount": "needs at least {} value(s)",
    "maxCount": "takes at most {} value(s)",
    "qualifiedMinCount": "needs at least {} value(s) that fit the qualified shape",
    "qualifiedMaxCount": "takes at most {} value(s) that fit the qualified shape",
    "minInclusive": "must be at least {}",
    "maxInclusive": "must be at most {}",
    "minExclusive": "must be more than {}",
    "maxExclusive": "must be less than {}",
    "class": "must be a {}",
    "datatype": "must be of the type {}",
    "pattern": "must match {}",
    "hasValue": "must include {}",
    "in": "must be one of {}",
}


class Case(NamedTuple):
    result: Result
    shapes: Shapes
    places: Places
    element: Element


def sentence(result: Result, shapes: Shapes, places: Places | None) -> str:
    if not shapes.is_shipped(result.shape):
        return _of_profile(result, shapes, places)
    if is_recorded_fault(result):
        return plain(result.value)
    place = places and places.of(result.focus)
    explain = _EXPLANATIONS.get(shapes.rule(result.shape))
    if places and place and explain:
        return explain(Case(result, shapes, places, place.element))
    cause, colon, remedy = (shapes.message(result.shape) or "").partition(": ")
    found = f" ({quoted(text)})" if (text := plain(result.value)) else ""
    return f"{cause}{found}{colon}{remedy}"


def is_recorded_fault(result: Result) -> bool:
    return result.focus.value.startswith(FILE) and "#fault" in result.focus.value


def plain(term: RdfTerm | None) -> str:
    """A value or a name as the file spells it; nothing for an element."""
    if isinstance(term, Literal):
        return term.value
    is_name = isinstance(term, NamedNode) and not term.value.startswith(FILE)
    return split_term(term.value)[1] if term and is_name else ""


def _of_profile(result: Result, shapes: Shapes, places: Places | None) -> str:
    def shown(term: RdfTerm | None) -> str:
        place = places.of(term) if places and not plain(term) else None
        return _with_value(place.element) if place else plain(term)

    is_query = result.component == f"{SH}SPARQLConstraintComponent"
    message = shapes.message(result.shape)
    if is_query and result.messages and not message:
        return min(result.messages)  # the engine has filled in the query's variables
    message = message or _demand(result, shapes)
    filled = _PLACEHOLDER.sub(
        lambda match: shown(result.focus if match[1] == "this" else result.value), message
    )
    found = shown(result.value) if filled == message and result.value != result.focus else ""
    if found and plain(result.value):
        found = quoted(found)
    return f"{filled} (found {found})" if found else filled


def _with_value(element: Element) -> str:
    value = element.find("{*}value")
    if value is None:
        return start_tag(element)
    stated = quoted(f"{text_of(value).strip(BLANKS)} {element.get('units', '')}".strip())
    scale = f" times {quoted(factor)}" if (factor := element.get("scaleFactor")) else ""
    return f"{stated}{scale} in {start_tag(element)} at line {value.sourceline}"


def _demand(result: Result, shapes: Shapes) -> str:
    """What a shape without a message asks for."""
    name = split_term(result.component)[1].removesuffix("ConstraintComponent")
    name = name[:1].lower() + name[1:]
    path, parameter = (shapes.parameter(result.shape, each) for each in ("path", name))
    steps = list(map(short_name, shapes.members(path))) or [short_name(path)]
    subject = "it" if path is None else f"`{'/'.join(steps)}`" if all(steps) else "its path"
    wanted = ", ".join(map(short_name, shapes.members(parameter))) or short_name(parameter)
    return f"{subject} {_DEMANDS.get(name, f'fails sh:{name} {{}}').format(wanted)}".rstrip()


def _an(name: str) -> str:
    return f"{'an' if name[0] in 'aeiou' else 'a'} `{name}`"


def _named_by(case: Case, attribute: str) -> str:
    identifier = case.element.get(attribute, "").strip(BLANKS)
    target = case.places.by_id.get(identifier)
    kind = "no id" if target is None else _an(local_name(target))
    return f"`{attribute}` is {quoted(identifier)}, {kind}"


def _wrong_reference(case: Case) -> str:
    wanted = plain(case.shapes.parameter(case.result.shape, "class"))
    wanted = wanted[0].lower() + wanted[1:]
    target = case.places.of(case.result.value)
    assert target is not None
    identifier = target.element.get("id", "")
    fitting = (name for name, other in case.places.by_id.items() if local_name(other) == wanted)
    remedy = hint(identifier, case.places.hints.among(fitting), "give the id of one")
    found = f"`ref` is {quoted(identifier)}, {_an(local_name(target.element))}"
    return f"{found}, but must name {_an(wanted)}: {remedy}"


def _bad_arc(case: Case) -> str:
    ends = f"{_named_by(case, 'source')}, and {_named_by(case, 'target')}"
    return f"{ends}: make the arc join a place and a transition"


def _wrong_size(case: Case) -> str:
    element = case.element
    type_name = element.get(XSI_TYPE, "").strip(BLANKS).rpartition(":")[2]
    texts = list(map(text_of, element.iterfind("{*}value")))
    count = read_list(texts, container_type("content", type_name)).count
    held = f"{count:,} item{'' if count == 1 else 's'}"
    cause = f"`size` is {quoted(element.get('size', ''))}, but the list holds {held}"
    return f'{cause}: write size="{count}", or correct the list'


def _uuid_conflict(case: Case) -> str:
    assert case.result.value is not None
    bearers = [place for place in case.places.uses(case.result.value) if place.element.get("id")]
    shown = ", ".join(start_tag(place.element) for place in bearers[:3])
    more = f" and {len(bearers) - 3:,} more" if len(bearers) > 3 else ""
    cause = f"{shown}{more} share the UUID {plain(case.result.value)}"
    return f"{cause} but differ in kind, name or a value: give each thing its own UUID"


def _hex_hash(case: Case) -> str:
    digest = base64.b64encode(bytes.fromhex(plain(case.result.value))).decode()
    return f"the hash is in hexadecimal, but the schema asks for base64: write {digest}"


def _unknown_transition(case: Case) -> str:
    text = plain(case.result.value)
    known = [
        each.value for each in case.shapes.members(case.shapes.parameter(case.result.shape, "in"))
    ]
    remedy = hint(text, known, f"write one of {', '.join(known)}")
    return f"{quoted(text)} is no lifecycle transition of XES: {remedy}"


def _look_alike(case: Case) -> str:
    name = plain(case.result.value)
    odd = [character for character in dict.fromkeys(name) if not character.isascii()]
    # In a Japanese name, the character to blame is no kana or kanji.
    odd.sort(
        key=lambda c: (unicodedata.east_asian_width(c) == "W", unicodedata.category(c) != "Cf")
    )
    shown = ", ".join(f"U+{ord(c):04X} {unicodedata.name(c, '')}".rstrip() for c in odd[:3])
    return f"{quoted(name)} can be mistaken for another name, as it holds {shown}: retype it"


_EXPLANATIONS: dict[str, Callable[[Case], str]] = {
    "wrong-reference": _wrong_reference,
    "bad-arc": _bad_arc,
    "wrong-size": _wrong_size,
    "uuid-conflict": _uuid_conflict,
    "hex-hash": _hex_hash,
    "unknown-transition": _unknown_transition,
    "look-alike": _look_alike,
}
