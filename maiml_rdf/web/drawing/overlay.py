"""A spectrum of each of two runs, on one pair of axes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from maiml_rdf import InputError
from maiml_rdf.units.measures import Measure, scale_into, scaled
from maiml_rdf.web.drawing.figures import Figure, chosen_among, limits_in, planned
from maiml_rdf.web.drawing.plots import Numbers, Plot, draw_plot
from maiml_rdf.web.outline.series import Series, SeriesColumn, descends

_Conversion = tuple[float, float]
"""A factor, and then an offset."""


@dataclass
class Overlay:
    figures: list[Figure]
    plot: Plot | None = None
    problem: str = ""
    has_one_scale: bool = False
    """Whether the heights of the two can be given in one unit."""
    is_normalised: bool = False

    @property
    def y_title(self) -> str:
        return "Share of the highest point [%]" if self.is_normalised else self.figures[0].y_title


def overlay_of(
    ours: list[Series], theirs: list[Series], choices: Mapping[str, str], taught: dict[str, str]
) -> Overlay | None:
    """None unless each run has a plot. The second is converted to the units of the first.

    ``first`` and ``second`` choose them by place. By default they are the first two that fit.
    """
    if not ours or not theirs:
        return None
    pairs = [[planned(one, {}), planned(other, {})] for one, other in product(ours, theirs)]
    figures = next((p for p in pairs if _conversion(p[1].x, p[0].x, taught)), pairs[0])
    for side, (name, offered) in enumerate((("first", ours), ("second", theirs))):
        series = chosen_among(offered, choices.get(name)) if name in choices else None
        at = {"at": choices.get(f"{name}-at", "")}
        figures[side] = replace(planned(series, {}) if series else figures[side], choices=at)
    first, second = figures
    across, up = _conversion(second.x, first.x, taught), _conversion(second.y, first.y, taught)
    overlay = Overlay(figures, has_one_scale=bool(up), is_normalised=not up or "share" in choices)
    if across is None:
        overlay.problem = f"{first.x_title} and {second.x_title} cannot be drawn on one axis."
        return overlay
    try:
        one, other = first.trace(), second.trace()
        other = other._replace(x=other.x * across[0] + across[1])
        if up:
            other = other._replace(y=other.y * up[0] + up[1])
        traces = [t._replace(y=_shares(t.y)) if overlay.is_normalised else t for t in (one, other)]
        overlay.plot = draw_plot(traces, between=limits_in(choices), descending=descends(first.x))
    except InputError as error:
        overlay.problem = str(error)
    return overlay


def _conversion(
    source: SeriesColumn | None, target: SeriesColumn | None, taught: dict[str, str]
) -> _Conversion | None:
    """None unless the two are one quantity: a Raman shift and a wavenumber only share a unit."""
    if source is None or target is None:
        return (1, 0) if source is target else None
    if source.meaning == target.meaning == "MassToCharge":
        return 1, 0  # it has one scale, whatever a file writes as its unit
    units = source.unit, target.unit
    if source.concept and target.concept:
        is_alike = source.concept.iri == target.concept.iri
    else:
        is_alike = all(units) or source.own_name == target.own_name
    concept = target.concept or source.concept
    scale = scale_into(Measure(units[0]), units[1], taught, concept) if is_alike else None
    return (scaled("1", scale) - scaled("0", scale), scaled("0", scale)) if scale else None


def _shares(heights: Numbers) -> Numbers:
    highest = np.abs(heights[np.isfinite(heights)]).max(initial=0)
    return 100 * heights / (float(highest) or 1)
