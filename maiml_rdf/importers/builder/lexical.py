"""Text in the form that XML Schema demands of each type, or the finding that it has none."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maiml_rdf.xml.lexical import normal_form

_NOT_FINITE = {"nan": "NaN"} | {
    sign + word: "-INF" if sign == "-" else "INF"
    for sign in ("", "+", "-")
    for word in ("inf", "infinity")
}
_ARRAY_TYPES = {
    "i1": "byte",
    "i2": "short",
    "i4": "int",
    "i8": "long",
    "f4": "float",
    "u1": "unsignedByte",
    "u2": "unsignedShort",
    "u4": "unsignedInt",
    "u8": "unsignedLong",
}
# Keeps each value element far below the 10 MB at which libxml2 stops by default.
ITEMS_IN_A_VALUE = 50_000


def lexical(text: str, value_type: str) -> str | None:
    if value_type == "double":
        return normal_form("double", text) or _NOT_FINITE.get(text.lower())
    return normal_form(value_type, text.lower() if value_type == "boolean" else text)


def array_type(array: NDArray[Any]) -> str:
    return _ARRAY_TYPES.get(array.dtype.str[1:], "double")


def array_text(array: NDArray[Any]) -> Iterator[str]:
    """Single precision is written in full, so that it is exact also when read as double."""
    for start in range(0, len(array), ITEMS_IN_A_VALUE):
        chunk = array[start : start + ITEMS_IN_A_VALUE]
        numbers = (chunk if chunk.dtype.kind in "iuf" else chunk.astype(np.float64)).tolist()
        yield " ".join(map(repr, numbers)).replace("nan", "NaN").replace("inf", "INF")
