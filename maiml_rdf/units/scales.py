"""SI values. The arithmetic is exact and rounds once, so 358730 msec is 358.73 s."""

import math
import re
from decimal import Context
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from maiml_rdf.units.spellings import Unit

_DIGITS = Context(prec=60)
_FINITE = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


class SiScale(NamedTuple):
    """Takes a written number ``x`` to ``(x * slope + intercept) / divisor``."""

    slope: int
    intercept: int
    divisor: int

    @classmethod
    @lru_cache(maxsize=1024)
    def of(cls, unit: Unit, scale_factor: str) -> "SiScale | None":
        """None if ``scale_factor`` is not a finite number."""
        lexical = scale_factor.strip(" \t\r\n")
        ratio = _ratio(lexical) if _FINITE.fullmatch(lexical) else None
        if ratio is None:
            return None
        slope, intercept = Fraction(*ratio) * unit.factor, unit.offset * unit.factor
        return cls(
            slope.numerator * intercept.denominator,
            intercept.numerator * slope.denominator,
            slope.denominator * intercept.denominator,
        )

    def apply(self, lexical: str) -> float | None:
        ratio = _ratio(lexical)
        if ratio is None:
            return None
        above, below = ratio
        try:
            return (above * self.slope + below * self.intercept) / (below * self.divisor)
        except OverflowError:
            return None


def _ratio(lexical: str) -> tuple[int, int] | None:
    # Going through a float first keeps 1e999999999 from becoming an integer.
    approximate = float(lexical)
    if not math.isfinite(approximate):
        return None
    return _DIGITS.create_decimal(lexical).as_integer_ratio() if approximate else (0, 1)
