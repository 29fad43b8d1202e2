"""Curves, stick spectra and dots of any number, as paths of a few thousand points."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from maiml_rdf import InputError

Numbers: TypeAlias = NDArray[np.float64]
Style: TypeAlias = Literal["curve", "sticks", "dots"]

WIDTH, HEIGHT = 1000, 220
_TICKS_ACROSS, _TICKS_UP = 9, 5
_LARGEST = 1e300  # beyond this, a difference may overflow
_NUMBER = re.compile(r"[-+]?(\d{1,3}(,\d{3})+(\.\d*)?|\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    length: int
    descends: bool = False

    def place(self, values: Numbers) -> Numbers:
        offsets = self.high - values if self.descends else values - self.low
        return offsets / (self.high - self.low) * self.length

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


class Trace(NamedTuple):
    x: Numbers
    y: Numbers
    style: Style = "curve"


@dataclass(frozen=True)
class Plot:
    x: Scale
    y: Scale
    paths: list[tuple[Style, str]]
    """SVG path data for each trace, with y growing upwards."""
    points: int
    is_thinned: bool

    @property
    def x_ticks(self) -> list[tuple[float, str]]:
        return self.x.ticks(_TICKS_ACROSS)

    @property
    def y_ticks(self) -> list[tuple[float, str]]:
        return self.y.ticks(_TICKS_UP)


def read_number(text: str) -> float | None:
    """As an axis writes it, such as 400,000 or 1e-05. Raises `InputError` if it is no number."""
    plain = unicodedata.normalize("NFKC", text).strip().replace("−", "-")
    if plain and (not _NUMBER.fullmatch(plain) or re.match(r"[-+]?0,", plain)):
        raise InputError(f"“{text}”", "is not a number; write it as the axis does, such as 1,250.5")
    return float(plain.replace(",", "")) if plain else None


def draw_plot(
    traces: Sequence[Trace],
    *,
    between: tuple[float, float] = (-math.inf, math.inf),
    descending: bool = False,
) -> Plot | None:
    """None if there is no point to draw. Points that are not in the order of x are never joined."""
    shown = [_visible(trace, *between) for trace in traces]
    x, y = (np.concatenate([trace[axis] for trace, _ in shown]) for axis in (0, 1))
    if not len(x):
        return None
    styles = {trace.style for trace, _ in shown}
    across = _scale(x.min(), x.max(), WIDTH, 0 if styles == {"curve"} else 0.02, descending)
    low, high = (min(y.min(), 0), max(y.max(), 0)) if "sticks" in styles else (y.min(), y.max())
    up = _scale(low, high, HEIGHT, 0.05)
    paths = [(trace.style, _path(trace, stretch, across, up)) for trace, stretch in shown]
    is_thinned = any(len(each.x) > 2 * WIDTH and each.style != "dots" for each, _ in shown)
    return Plot(across, up, paths, len(x), is_thinned)


def _visible(trace: Trace, low: float, high: float) -> tuple[Trace, NDArray[np.intp]]:
    """With the number of each point's stretch: a missing value leaves a gap."""
    x, y, style = trace
    on_axis = np.abs(x) < _LARGEST
    steps = np.diff(x[on_axis])
    if style == "curve" and not ((steps >= 0).all() or (steps <= 0).all()):
        style = "dots"
    on_axis &= (low <= x) & (x <= high)
    x, y = x[on_axis], y[on_axis]
    is_known = np.abs(y) < _LARGEST
    return Trace(x[is_known], y[is_known], style), np.cumsum(~is_known, dtype=np.intp)[is_known]


def _path(trace: Trace, stretch: NDArray[np.intp], across: Scale, up: Scale) -> str:
    x, y = across.place(trace.x), up.place(trace.y)
    if trace.style == "dots":  # those that would hide each other are drawn once
        cells = np.round(x / 3) * HEIGHT + np.round(y / 3)
        return "".join(f"M{x[n]:.1f} {y[n]:.1f}h0" for n in np.unique(cells, return_index=True)[1])
    kept = extremes_by_column(x, y) if len(x) > 2 * WIDTH else np.arange(len(x))
    spots = zip(x[kept], y[kept], strict=True)
    if trace.style == "sticks":
        floor = up.place(np.zeros(1))[0]
        return "".join(f"M{a:.1f} {floor:.1f}V{b:.1f}" for a, b in spots)
    starts = np.diff(stretch[kept], prepend=-1) > 0
    return "".join(
        f"M{a:.1f} {b:.1f}h0" if start else f"L{a:.1f} {b:.1f}"
        for start, (a, b) in zip(starts, spots, strict=True)
    )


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


def _scale(low: float, high: float, length: int, margin: float, descends: bool = False) -> Scale:
    size = max(abs(low), abs(high))
    if size < 1 / _LARGEST:
        return Scale(-1, 1, length, descends)
    room = (high - low) * margin if high - low > size * 1e-12 else size * 0.1
    return Scale(float(low - room), float(high + room), length, descends)
