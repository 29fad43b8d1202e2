"""A table of a document as a plot, drawn as its reader has chosen."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from maiml_rdf import InputError
from maiml_rdf.web.drawing.plots import Plot, Trace, draw_plot, read_number
from maiml_rdf.web.outline.series import Scans, Series, SeriesColumn, descends

_Choice = TypeVar("_Choice")


@dataclass
class Figure:
    series: Series
    choices: Mapping[str, str]
    """Its form's fields: ``x``, ``y``, the limits ``low`` and ``high``, and a scan's time."""
    x: SeriesColumn | None
    y: SeriesColumn | None
    scan: int | None = None
    plot: Plot | None = None
    problem: str = ""

    @property
    def x_title(self) -> str:
        return self.x.title if self.x else "Item number"

    @property
    def y_title(self) -> str:
        return self.y.title if self.y else ""

    def trace(self) -> Trace:
        """Raises `InputError` if its numbers cannot be read."""
        series, scans = self.series, self.series.scans
        if scans and self.x and self.x is not scans.when:
            self.scan = self._chosen_scan(scans)
        x, y = series.points(self.x, self.y, self.scan)
        return Trace(x, y, "sticks" if series.is_discrete(self.x) else "curve")

    def _chosen_scan(self, scans: Scans) -> int:
        """The nearest to the time that was asked for, or else the one with the highest point."""
        time = read_number(self.choices.get("peak") or self.choices.get("at", ""))
        if time is not None:
            return int(np.nan_to_num(np.abs(scans.when.numbers - time), nan=math.inf).argmin())
        highest = np.nan_to_num(self.y.numbers, nan=-math.inf).argmax() if self.y else 0
        return int(np.searchsorted(np.cumsum(scans.counts), highest, side="right"))


def planned(series: Series, choices: Mapping[str, str]) -> Figure:
    """With its axes chosen, but not yet drawn."""
    x = chosen_among(series.x_choices, choices.get("x"))
    return Figure(series, choices, x, chosen_among(series.y_choices, choices.get("y")))


def figure_of(series: Series, choices: Mapping[str, str]) -> Figure:
    figure = planned(series, choices)
    try:
        traces = [figure.trace()]
        figure.plot = draw_plot(traces, between=limits_in(choices), descending=descends(figure.x))
    except InputError as error:
        figure.problem = str(error)
    return figure


def limits_in(choices: Mapping[str, str]) -> tuple[float, float]:
    """Two limits may come in either order, as a descending axis has them."""
    low, high = (read_number(choices.get(name, "")) for name in ("low", "high"))
    if low is not None and high is not None:
        return min(low, high), max(low, high)
    return -math.inf if low is None else low, math.inf if high is None else high


def chosen_among(offered: Sequence[_Choice], place: str | None) -> _Choice | None:
    number = int(place) if place and place.isdecimal() and len(place) < 9 else 0
    return offered[number % len(offered)] if offered else None
