"""The count and the extremes of a million numbers, without a million Python objects."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from maiml_rdf.xml.schema import INTEGER_RANGES

_BLOCK = 1 << 18
_SPACE, _ZERO, _NINE = b" 09"
_WORD = 8
_DIGIT_MASKS = np.array([int("0" + "0f" * length, 16) for length in range(_WORD + 1)], np.uint64)
# Within these characters, numpy and XML Schema agree on what a number is.
_SIGNS = dict.fromkeys(INTEGER_RANGES, b"+-") | {
    "decimal": b"+-.",
    "float": b"+-.eE",
    "double": b"+-.eE",
}


def scan_numbers(text: str, item_type: str) -> tuple[int, float, float] | None:
    """Count, lowest and highest; None unless ``text`` is plain numbers between single spaces."""
    count = 0
    extremes: list[float] = []
    for block in _blocks(text):
        raw = block.encode()
        codes = np.frombuffer(b" %b " % raw, np.uint8)
        spaces = np.flatnonzero(codes == _SPACE)
        lengths = np.diff(spaces) - 1
        if not lengths.min():
            return None
        count += len(lengths)
        is_all_digits = codes.max() <= _NINE and np.count_nonzero(codes < _ZERO) == len(spaces)
        if is_all_digits and lengths.max() <= _WORD:
            extremes += _extremes_of_short_integers(raw, spaces[1:], lengths)
            continue
        if raw.translate(None, b"0123456789 " + _SIGNS[item_type]):
            return None
        try:
            kind = np.int64 if item_type in INTEGER_RANGES else np.float64
            numbers = np.loadtxt([block], kind, ndmin=1)
        except (ValueError, OverflowError):
            return None
        extremes += numbers.min().item(), numbers.max().item()
    return count, min(extremes), max(extremes)


def _extremes_of_short_integers(
    raw: bytes, ends: NDArray[np.intp], lengths: NDArray[np.intp]
) -> list[int]:
    """Detector counts, without parsing: up to eight digits read as one word sort as numbers do."""
    padded = bytes(_WORD + 1) + raw
    word_before = np.ndarray(len(raw) + 2, "S8", padded, strides=(1,))
    digits = word_before.take(ends).view(">u8") & _DIGIT_MASKS.take(lengths)
    return [int(f"{word:016x}"[1::2]) for word in (digits.min().item(), digits.max().item())]


def _blocks(text: str) -> Iterator[str]:
    """``text`` cut at spaces into pieces that stay in the processor's cache."""
    start = 0
    while (end := text.find(" ", start + _BLOCK)) > 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]
