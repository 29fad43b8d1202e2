"""Numbers in text, and evenly spaced axes."""

import math
import re
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maiml_rdf.authoring.steps_and_parts import ValueType

# Stricter than float(), which also reads 1_000 and the digits of other scripts.
NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_NUMBER_IN_ANY_LOCALE = re.compile(r"[+−-]?[.,]?\d[\d.,']*(?:[eE][+-]?\d+)?")
# Digits under these names identify or describe something, and are no amount.
_NAMES_OF_TEXT = re.compile(
    "name|title|label|comment|desc|note|serial|model|version|revision|manufacturer|owner|author"
    "|origin|location|formula|code|batch|checksum|date|file|path|control|regno|registryno|lims"
    "|(?<!p)lot(?:no|number)?$|(?<!gr)id$|(?:part|order|cas|sample|job|build)(?:no|number)$"
)
_CODE = re.compile(r"0[0-9]+|[0-9]{16,}|[0-9]+E[0-9]+")
_EXACT_IN_A_DOUBLE = 2**53


def number(text: str | None) -> float | None:
    """The finite number that ``text`` spells, else None."""
    if text is None or not NUMBER.fullmatch(text):
        return None
    return value if math.isfinite(value := float(text)) else None


def apparent_type(text: str | None) -> ValueType:
    """``1,5`` counts as a number here, so that it is reported when it turns out not to be one."""
    return "double" if text and _NUMBER_IN_ANY_LOCALE.fullmatch(text) else "string"


def undeclared_type(name: str, text: str | None) -> ValueType:
    """For a value with neither a type nor a unit: a number, unless it looks like an identifier."""
    if text is None or number(text) is None or _CODE.fullmatch(text):
        return "string"
    return "string" if _NAMES_OF_TEXT.search(re.sub(r"[\W_]", "", name.lower())) else "double"


def as_decimal(value: float) -> Fraction:
    """0.1 as one tenth, which is what its writer meant."""
    return Fraction(repr(value))


def evenly_spaced(start: Fraction, step: Fraction, count: int) -> NDArray[Any]:
    """``start + k * step``, rounded once where possible, so that 3 × 0.1 is 0.3."""
    scale = math.lcm(start.denominator, step.denominator)
    first, stride = int(start * scale), int(step * scale)
    if max(scale, abs(first) + abs(stride) * max(count, 1)) < _EXACT_IN_A_DOUBLE:
        return (first + stride * np.arange(count, dtype=np.int64)) / scale
    with np.errstate(all="ignore"):
        return float(start) + float(step) * np.arange(count)
