"""Curves with axes of their own, interpolated onto one axis so that they make a matrix."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from maiml_rdf.errors import InputError

_MOST_POINTS = 10_000_000


class Curve(NamedTuple):
    x: NDArray[np.float64]
    """Strictly rising."""
    y: NDArray[np.float64]


def as_curve(x: ArrayLike, y: ArrayLike) -> Curve | None:
    """None unless ``x`` only rises or only falls: a loop has no one value at a point."""
    xs, ys = np.asarray(x, np.float64), np.asarray(y, np.float64)
    xs, ys = xs[np.isfinite(xs)], ys[np.isfinite(xs)]
    if len(xs) > 1 and xs[0] > xs[-1]:
        xs, ys = xs[::-1], ys[::-1]
    return Curve(xs, ys) if len(xs) > 1 and (np.diff(xs) > 0).all() else None


def common_axis(
    curves: Sequence[Curve], onto: int | ArrayLike, between: tuple[float, float] | None, name: str
) -> NDArray[np.float64]:
    """The points given, or that many, evenly between two ends or over what all curves cover."""
    if not isinstance(onto, int | np.integer):
        points = np.asarray(onto, np.float64)
        if points.ndim != 1 or not len(points) or not np.isfinite(points).all():
            raise InputError(name, "the new axis must be a count, or a flat list of numbers")
        return points
    if not 2 <= onto <= _MOST_POINTS:
        raise InputError(name, f"the new axis must have from 2 to {_MOST_POINTS:,} points")
    if between:
        if not np.isfinite(between).all() or between[0] == between[1]:
            raise InputError(name, "the ends of the new axis must be two different numbers")
        return np.linspace(*between, int(onto))
    start, stop = max(curve.x[0] for curve in curves), min(curve.x[-1] for curve in curves)
    if start >= stop:
        raise InputError(name, "the curves have no range in common; give the points themselves")
    return np.linspace(start, stop, int(onto))


def interpolate(curves: Sequence[Curve], axis: NDArray[np.float64]) -> NDArray[np.float64]:
    """A row for each curve, linear between its points and NaN beyond its ends."""
    return np.array([np.interp(axis, x, y, left=np.nan, right=np.nan) for x, y in curves])
