"""A table of a document, made ready to show as a plot or as its first rows."""

import math
from dataclasses import dataclass

from maiml_rdf.answers.arrays import Array
from maiml_rdf.errors import InputError
from maiml_rdf.web.drawing.plots import Plot, draw_plot
from maiml_rdf.web.outline.series import Series, points

_ROWS_SHOWN = 200


@dataclass(frozen=True)
class Figure:
    series: Series
    x: Array | None
    y: Array
    low: float | None
    high: float | None
    plot: Plot | None
    problem: str = ""


def figure_of(
    series: Series, x: int = 0, y: int = 0, low: float | None = None, high: float | None = None
) -> Figure:
    """``x`` and ``y`` are places among the series' choices; ``low`` and ``high`` bound x."""
    across = series.x_choices[x % len(series.x_choices)] if series.x_choices else None
    up = series.y_choices[y % len(series.y_choices)]
    between = -math.inf if low is None else low, math.inf if high is None else high
    try:
        plot = draw_plot(*points(across, up), sticks=series.is_discrete(across), between=between)
    except InputError as error:
        return Figure(series, across, up, low, high, None, str(error))
    return Figure(series, across, up, low, high, plot)


def first_rows(series: Series) -> list[tuple[object, ...]]:
    """A column whose numbers cannot be trusted has question marks."""
    columns: list[list[object]] = []
    for column in series.columns:
        try:
            columns.append(column.to_numpy()[:_ROWS_SHOWN].tolist())
        except InputError:
            columns.append(["?"] * min(series.rows, _ROWS_SHOWN))
    return list(zip(*columns, strict=True))
