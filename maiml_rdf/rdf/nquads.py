"""N-Quads syntax. The reader writes text, because term objects would cost several times more.

All escaping happens here.
"""

import math
from functools import lru_cache
from json.encoder import encode_basestring

from maiml_rdf.base.namespaces import MAIML, RDF, XSD
from maiml_rdf.xml.schema import INTEGER_RANGES

string = encode_basestring
"""A plain literal: every escape that JSON writes is also one of N-Quads."""


class _Vocabulary(dict[str, str]):
    def __missing__(self, name: str) -> str:
        self[name] = f"<{MAIML}{name}>"
        return self[name]


M = _Vocabulary()
"""``M["key"]`` is ``maiml:key``."""
A = f"<{RDF}type>"
TRUE = f'"true"^^<{XSD}boolean>'

# Stores turn every kind of integer into xsd:integer, so the graph says so from the start.
DATATYPES = {
    **dict.fromkeys(INTEGER_RANGES, f"{XSD}integer"),
    **{name: f"{XSD}{name}" for name in ("decimal", "double", "float", "boolean", "dateTime")},
    **{name: f"{XSD}{name}" for name in ("anyURI", "hexBinary", "base64Binary")},
}


def typed(item_type: str, lexical: str) -> str:
    datatype = DATATYPES.get(item_type)
    return f"{string(lexical)}^^<{datatype}>" if datatype else string(lexical)


def integer(number: int) -> str:
    return f'"{number}"^^<{XSD}integer>'


@lru_cache(maxsize=1024)
def position(number: int) -> str:
    return f"{M['position']} {integer(number)}"


def double(number: float) -> str:
    lexical = repr(number) if math.isfinite(number) else "INF" if number > 0 else "-INF"
    return f'"{lexical}"^^<{XSD}double>'
