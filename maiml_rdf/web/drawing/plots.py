"""A curve or a stick spectrum of any length, as a path of a few thousand points."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[np.float64]

WIDTH, HEIGHT = 1000, 220
_TICKS_ACROSS, _TICKS_UP = 9, 5
_LARGEST = 1e300  # beyond this, a difference may overflow


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    length: int

    def place(self, values: Numbers) -> Numbers:
        return (values - self.low) / (self.high - self.low) * self.length

    def ticks(self, wanted: int) -> list[tuple[float, str]]:
        """Each with its place and its label, at steps of 1, 2 or 5 times a power of ten."""
        rough = (self.high - self.low) / wanted
        power = math.floor(math.log10(rough))
        step = next(m * 10.0**power for m in (1, 2, 5, 10) if m * 10.0**power >= rough * 0.75)
        steps = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        values = np.array([count * step for count in steps])
        size = math.floor(math.log10(max(abs(self.low), abs(self.high))))
        if -4 <= size <= 7:
            labels = [f"{value:,.{max(0, -math.floor(math.log10(step)))}f}" for value in values]
        else:
            labels = [f"{value:.{size - power + 1}g}" for value in values]
        return list(zip(self.place(values).round(1).tolist(), labels, strict=True))


@dataclass(frozen=True)
class Plot:
    x: Scale
    y: Scale
    path: str
    """SVG path data, with y growing upwards."""
    points: int
    is_sticks: bool
    is_thinned: bool

    @property
    def x_ticks(self) -> list[tuple[float, str]]:
        return self.x.ticks(_TICKS_ACROSS)

    @property
    def y_ticks(self) -> list[tuple[float, str]]:
        return self.y.ticks(_TICKS_UP)


def draw_plot(
    x: Numbers,
    y: Numbers,
    *,
    sticks: bool = False,
    between: tuple[float, float] = (-math.inf, math.inf),
) -> Plot | None:
    """None if there is no point to draw. Points that are not in the order of x are never joined."""
    on_axis = np.abs(x) < _LARGEST
    steps = np.diff(x[on_axis])
    sticks = sticks or not ((steps >= 0).all() or (steps <= 0).all())
    on_axis &= (between[0] <= x) & (x <= between[1])
    x, y = x[on_axis], y[on_axis]
    is_known = np.abs(y) < _LARGEST
    stretch = np.cumsum(~is_known)[is_known]  # a missing value leaves a gap
    x, y = x[is_known], y[is_known]
    if not len(x):
        return None
    across = _scale(x.min(), x.max(), WIDTH, 0.02 if sticks else 0)
    low, high = (min(y.min(), 0), max(y.max(), 0)) if sticks else (y.min(), y.max())
    up = _scale(low, high, HEIGHT, 0.05)
    x, y = across.place(x), up.place(y)
    kept = extremes_by_column(x, y) if len(x) > 2 * WIDTH else np.arange(len(x))
    spots = zip(x[kept], y[kept], strict=True)
    if sticks:
        floor = up.place(np.zeros(1))[0]
        path = "".join(f"M{a:.1f} {floor:.1f}V{b:.1f}" for a, b in spots)
    else:
        starts = np.diff(stretch[kept], prepend=-1) > 0
        path = "".join(
            f"M{a:.1f} {b:.1f}h0" if start else f"L{a:.1f} {b:.1f}"
            for start, (a, b) in zip(starts, spots, strict=True)
        )
    return Plot(across, up, path, len(x), sticks, len(kept) < len(x))


def extremes_by_column(x: Numbers, y: Numbers) -> NDArray[np.intp]:
    """The indices of the lowest and highest point in each column of pixels: no peak is lost."""
    column = x.astype(np.intp)
    kept = []
    for pick, start in (np.minimum, np.inf), (np.maximum, -np.inf):
        extreme = np.full(WIDTH + 1, start)
        pick.at(extreme, column, y)
        reaching = np.flatnonzero(y == extreme[column])
        kept.append(reaching[np.unique(column[reaching], return_index=True)[1]])
    return np.union1d(*kept)


def _scale(low: float, high: float, length: int, margin: float) -> Scale:
    size = max(abs(low), abs(high))
    if size < 1 / _LARGEST:
        return Scale(-1, 1, length)
    room = (high - low) * margin if high - low > size * 1e-12 else size * 0.1
    return Scale(float(low - room), float(high + room), length)
