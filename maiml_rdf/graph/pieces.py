"""Reading the canonical XML that stands between one property's start and the next one's."""

import re
from dataclasses import dataclass

from maiml_rdf.graph.fields import FieldReader
from maiml_rdf.graph.indentation import Indentation
from maiml_rdf.graph.nodes import StartTag
from maiml_rdf.graph.nquads import M, string
from maiml_rdf.graph.values import read_single
from maiml_rdf.xml.parsing import Element
from maiml_rdf.xml.schema import ELEMENT_TYPES, Shape

_PROPERTY = ELEMENT_TYPES["property"]
_KEY = _PROPERTY.attributes["key"]
_DESCRIPTION = M["description"]
_NAMING_TYPES = ("uuid", "QName", "ID", "IDREF")
_PARTS = r"""(?sx)
    ((?: (?!key=) [^">]*+ "[^"]*+" \ )*+)  key="([^"&]*+)"  ((?: [^">]*+ "[^"]*+" )*+) >
    (?: (\s*+) <{0}description> ([^<&]*+) </{0}description> )?+
    (?: (\s*+) <{0}value> ([^<&]*+) </{0}value> )?+
    (.*)
"""


@dataclass(slots=True)
class Piece:
    tag: StartTag
    """The attributes but for the key."""
    key: str | None
    statements: list[str]
    states_value: bool
    closes: int
    """How many properties end here, each at its usual indentation."""
    goes_on: bool
    """Whether the next property follows them, at its own."""


class _Keyless(dict[str, list[str]]):
    """A start tag less its key, and what each value says under it: nothing, unless it is plain."""

    def __init__(self, tag: StartTag) -> None:
        self.tag = tag

    def __missing__(self, value: str) -> list[str]:
        container = self.tag.container
        statements = self[value] = []
        if (
            not container
            or container.shape is not Shape.SINGLE
            or container.item_type in _NAMING_TYPES
            or read_single(value, container.item_type, self.tag, statements) is None
        ):
            statements.clear()
        return statements


class PieceReader:
    """For the properties in one scope."""

    def __init__(self, fields: FieldReader, prefix: str | None, indentation: Indentation) -> None:
        self._fields = fields
        self._prefix = prefix
        self._indentation = indentation
        written = f"{prefix}:" if prefix else ""
        self._end_tag = f"</{written}property>"
        self._parts = re.compile(_PARTS.format(re.escape(written))).match
        self._keyless: dict[tuple[str, str], _Keyless] = {}
        self._endings: dict[tuple[str, int, bool], tuple[int, bool]] = {}

    def read(self, text: str, depth: int, element: Element) -> Piece | None:
        """None if the full reader would note a fault, a reference, markup or layout."""
        parts = self._parts(text)
        if parts is None:
            return None
        before, key, after, description_gap, description, value_gap, value, rest = parts.groups()
        if "xmlns" in before:
            return None
        term, key_reading = self._fields.read_term(_KEY, key)
        if key_reading.faults:
            return None
        form = self._keyless.get((before, after))
        if form is None:
            if (form := self._less_key(element, key_reading.statements)) is None:
                return None
            self._keyless[before, after] = form

        statements = form.tag.statements + key_reading.statements
        inner = self._indentation[depth + 1]
        if description is not None:
            if description_gap != inner:
                return None
            statements.append(f"{_DESCRIPTION} {string(description)}")
        if value is not None:
            if value_gap != inner or not (of_value := form[value]):
                return None
            statements += of_value

        ending = rest, depth, description is None and value is None
        if ending not in self._endings:
            self._endings[ending] = self._ending(*ending)
        closes, goes_on = self._endings[ending]
        states_value = value is not None or form.tag.states_value
        return Piece(form.tag, term, statements, states_value, closes, goes_on)

    def _less_key(self, element: Element, of_key: list[str]) -> _Keyless | None:
        tag = self._fields.start_tag(element, _PROPERTY, self._prefix)
        is_noted = tag.faults or tag.unknown_attributes or tag.references or tag.id is not None
        if is_noted or len(self._fields.scope.xsi_prefixes) > 1:
            return None
        statements = [each for each in tag.statements if each not in of_key]
        return _Keyless(
            StartTag(
                statements, container=tag.container, scale=tag.scale, states_value=tag.states_value
            )
        )

    def _ending(self, text: str, depth: int, is_empty: bool) -> tuple[int, bool]:
        closes = start = 0
        end = self._end_tag if is_empty else self._indentation[depth] + self._end_tag
        while text.startswith(end, start):
            start += len(end)
            closes += 1
            end = self._indentation[depth - closes] + self._end_tag
        return closes, text[start:] == self._indentation[depth + 1 - closes]
