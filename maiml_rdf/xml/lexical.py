"""The lexical forms of the XML Schema types that MaiML values take."""

import base64
import calendar
import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache, partial

from lxml import etree

from maiml_rdf.xml.parsing import BLANKS
from maiml_rdf.xml.schema import INTEGER_RANGES, XSD_NAMESPACE

DECIMAL = r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)"
DOUBLE = rf"{DECIMAL}([Ee][+-]?[0-9]+)?|-?INF|NaN"
UUID = "[0-9a-fA-F]{8}-[0-9a-fA-F]{4}-[0-9a-fA-F]{4}-[0-9a-fA-F]{4}-[0-9a-fA-F]{12}"
DATE_TIME = re.compile(
    r"(?P<year>-?(?:[1-9][0-9]{4,17}|(?!0000)[0-9]{4}))-(?P<month>0[1-9]|1[0-2])-(?P<day>[0-3][0-9])"
    r"T(?P<time>(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]|24:00:00(?!\.0*[1-9]))"
    r"(?P<fraction>\.[0-9]+)?(?P<zone>Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
)

_BLANK_RUN = re.compile(f"[{BLANKS}]+")
_INTEGER = re.compile("([+-]?)0*([0-9]{1,20})")
_ASCII_NCNAME = re.compile("[A-Za-z_][A-Za-z0-9._-]*")
_PLAIN_URI = re.compile(r"(?:[A-Za-z]+://)?[\w./-]*(?:#[\w.-]*)?")
_BOOLEANS = {"true": "true", "1": "true", "false": "false", "0": "false"}
# Letters that every edition of XML allows, since schema validators still follow the fourth.
_LETTERS = "A-Za-z_À-ÖØ-öø-ıΑ-ΡΣ-ώА-яぁ-ゔァ-ヺ一-龥가-힣"
_FIRST = re.compile(f"[{_LETTERS}]")
_FORBIDDEN = re.compile(f"[^{_LETTERS}0-9.ー々-]")
_SEPARATORS = re.compile(r"[\s()\[\]{},;:]+")
_SPELT_OUT = str.maketrans({"/": "-", "%": "Percent"})


def normal_form(item_type: str, text: str) -> str | None:
    """The spelling of ``text`` that goes into a typed literal, or None if it is not of the type.

    Numbers with a fraction and times keep their digits; other types get their one usual spelling.
    """
    if item_type == "string":
        return text
    return _READERS[item_type](text.strip(BLANKS))


def collapse(text: str) -> str:
    return _BLANK_RUN.sub(" ", text).strip(" ")


def is_ncname(text: str) -> bool:
    if text.isascii():
        return text.isidentifier() or bool(_ASCII_NCNAME.fullmatch(text))
    return text == text.strip(BLANKS) and _libxml2_accepts("NCName", text)


def is_qname(text: str) -> bool:
    return all(map(is_ncname, text.split(":", 1)))


@lru_cache(maxsize=4096)
def xml_name(text: str) -> str:
    """``Mass/Charge`` gives ``Mass-Charge``, ``Area (%)`` ``Area_Percent``, ``H+`` ``H_x002B_``."""
    steps = unicodedata.normalize("NFKC", text).translate(_SPELT_OUT).split(".")
    name = ".".join("_".join(filter(None, _SEPARATORS.split(step))) for step in steps)
    name = _FORBIDDEN.sub(lambda match: f"_x{ord(match[0]):04X}_", name)
    return name if _FIRST.match(name) else f"_{name}"


def name_as_text(name: str, description: str | None) -> str:
    """The text that `xml_name` made a local name of, or else the name itself.

    Escaping loses blanks and brackets, so importers keep the text as the element's description.
    """
    return description if description and xml_name(description) == name else name


@lru_cache(maxsize=4096)
def _libxml2_accepts(item_type: str, text: str) -> bool:
    """For URIs, and for the letters of names, of which XML Schema 1.0 knows fewer than XML."""
    element = etree.Element(item_type)
    try:
        element.text = text
    except ValueError:  # no XML can hold it
        return False
    return _schema_of(item_type).validate(element)


@cache
def _schema_of(item_type: str) -> etree.XMLSchema:
    declaration = f'<element name="{item_type}" type="{item_type}"/>'
    return etree.XMLSchema(etree.XML(f'<schema xmlns="{XSD_NAMESPACE}">{declaration}</schema>'))


def _uri(text: str) -> str | None:
    is_uri = _PLAIN_URI.fullmatch(text) or _libxml2_accepts("anyURI", text)
    return collapse(text) if is_uri else None


def _matching(pattern: str) -> Callable[[str], str | None]:
    matches = re.compile(pattern).fullmatch
    return lambda text: text if matches(text) else None


def _lower_case(pattern: str) -> Callable[[str], str | None]:
    matches = re.compile(pattern).fullmatch
    return lambda text: text.lower() if matches(text) else None


def _integer(lowest: int, highest: int, text: str) -> str | None:
    match = _INTEGER.fullmatch(text)
    if match is None:
        return None
    number = int(match[1] + match[2])
    return str(number) if lowest <= number <= highest else None


def _date_time(text: str) -> str | None:
    match = DATE_TIME.fullmatch(text)
    if match is None:
        return None
    _, days = calendar.monthrange(2000 + int(match["year"]) % 400, int(match["month"]))
    return text if 1 <= int(match["day"]) <= days else None


def _base64(text: str) -> str | None:
    packed = _BLANK_RUN.sub("", text)
    try:
        return packed if base64.b64encode(base64.b64decode(packed)).decode() == packed else None
    except ValueError:
        return None


_READERS: dict[str, Callable[[str], str | None]] = {
    **{name: partial(_integer, *limits) for name, limits in INTEGER_RANGES.items()},
    "integer": _matching("[+-]?[0-9]+"),
    "decimal": _matching(DECIMAL),
    "double": _matching(DOUBLE),
    "float": _matching(DOUBLE),
    "boolean": _BOOLEANS.get,
    "dateTime": _date_time,
    "token": collapse,
    "anyURI": _uri,
    **dict.fromkeys(("ID", "IDREF", "NCName"), lambda text: text if is_ncname(text) else None),
    "QName": lambda text: text if is_qname(text) else None,
    "language": _matching("[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"),
    "uuid": _lower_case(UUID),
    "hexBinary": _lower_case("(?:[0-9a-fA-F]{2})*+"),
    "base64Binary": _base64,
}
