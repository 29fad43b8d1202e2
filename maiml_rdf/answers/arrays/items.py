"""From the text of a list to a numpy array."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from maiml_rdf.answers.scaling import UNSCALED, scaled
from maiml_rdf.graph.quantities import SiScale
from maiml_rdf.xml.lexical import normal_form
from maiml_rdf.xml.schema import INTEGER_RANGES

_WHOLE_AS_FLOATS = 2**53


def sound_numbers(items: list[str], item_type: str, scale: SiScale) -> NDArray[Any]:
    """Each is the float nearest to the exact result. Unscaled integers stay integers."""
    if scale == UNSCALED and item_type in INTEGER_RANGES:
        return np.array(items, np.uint64 if item_type == "unsignedLong" else np.int64)
    numbers = np.array(items, np.float64)
    if scale == UNSCALED:
        return numbers
    largest = np.abs(numbers).max(initial=1)
    if largest < _WHOLE_AS_FLOATS and not "".join(items).strip("+-0123456789"):
        above = int(largest) * abs(scale.slope) + abs(scale.intercept)
        if max(above, scale.divisor) < _WHOLE_AS_FLOATS:  # so only the division rounds
            return (numbers * scale.slope + scale.intercept) / scale.divisor
    exact = {item: scaled(item, scale) for item in set(items)}
    return np.fromiter(map(exact.__getitem__, items), np.float64, len(items))


def doubtful_numbers(items: list[str], scale: SiScale) -> tuple[NDArray[Any], list[str]]:
    """Floats, with NaN for each item that is no number, and those items."""
    unreadable = {item for item in set(items) if normal_form("double", item) is None}
    readable = ["NaN" if item in unreadable else item for item in items]
    return sound_numbers(readable, "double", scale), [i for i in items if i in unreadable]


def other_items(items: list[str], item_type: str) -> NDArray[Any]:
    """Booleans if that is what they all are, and otherwise strings."""
    if item_type == "boolean":
        truths = [normal_form(item_type, item) for item in items]
        if None not in truths:
            return np.array([truth == "true" for truth in truths], bool)
    return np.array(items, object)
