"""Turns of phrase that messages share."""

import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

_MOST_GUESSES = 3


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def first_few(names: Sequence[str], most: int) -> str:
    """Such as ``a, b and 3 more``."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def closest(word: str, known: Iterable[str]) -> str | None:
    # Of `Condition` and `condition`, the one that begins as the word does comes last, and stays.
    by_folded = {name.lower(): name for name in sorted(known, key=lambda n: n[:1] == word[:1])}
    matches = get_close_matches(word.lower(), by_folded, n=1, cutoff=0.75)
    return by_folded[matches[0]] if matches else None


def did_you_mean(guesses: Sequence[str], otherwise: str) -> str:
    return f"did you mean {' or '.join(guesses[:_MOST_GUESSES])}?" if guesses else otherwise


def searchable(text: str) -> str:
    """The same for texts that differ only in letter case or width."""
    return unicodedata.normalize("NFKC", text).casefold()
