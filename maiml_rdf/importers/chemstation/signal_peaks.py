"""One peak table for each signal, from the two places where an export lists the same peaks."""

from dataclasses import replace

from maiml_rdf.authoring.steps_and_parts import Item, Part, Property
from maiml_rdf.importers.chemstation.typed_fields import field
from maiml_rdf.importers.elements import (
    attribute_items,
    children,
    find_all,
    own_text,
    tag,
    text,
    unset,
)
from maiml_rdf.importers.numbers import number
from maiml_rdf.importers.repeated_elements import table
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element

_RETENTION_TIME = "Peak.RetTime"
_IN_X_UNITS = (
    *("Signal.Start", "Signal.End", _RETENTION_TIME, "Peak.TimeStart", "Peak.TimeEnd"),
    *("Peak.Width", "Peak.WidthHalfHeight", "Peak.Width5Sigma", "Peak.WidthTangent"),
    "Peak.WidthTailing",
)
_IN_Y_UNITS = (
    *("Peak.Height", "Peak.HeightSum", "Peak.Baseline", "Peak.BaselineStart", "Peak.BaselineEnd"),
    *("Peak.LevelStart", "Peak.LevelEnd"),
)


def signal_results(source: XmlSource) -> list[Part]:
    reported = _reported_peaks(source)
    parts = []
    for signal in find_all(source.root, "Chromatograms", "Signal"):
        units = _implied_units(signal)
        items = [*attribute_items(signal, "Signal"), *own_text(signal, "Signal")]
        rows: list[list[Item]] = []
        for child in children(signal):
            if tag(child) == "integrationresults":
                rows.append([_with_units(cell, units) for cell in _cells(source, child)])
            else:
                items.append(_with_units(field(source, child, "Signal"), units))
        description = text(signal, "Description")
        _join(rows, [[_with_units(c, units) for c in row] for row in reported.pop(description, [])])
        parts.append(Part([*items, *table(source, signal, rows)], description=description))
    for description, others in reported.items():
        parts.append(Part(table(source, source.root, others), description=description))
    return parts


def _implied_units(signal: Element) -> dict[str, str | None]:
    """Revision C leaves out what revision B writes: an area is in seconds, whatever the axis."""
    x_units, y_units = text(signal, "XUnits"), text(signal, "YUnits")
    area = f"{y_units}*s" if y_units and x_units == "min" else None
    return {
        **dict.fromkeys(_IN_X_UNITS, x_units),
        **dict.fromkeys(_IN_Y_UNITS, y_units),
        **dict.fromkeys(("Peak.Area", "Peak.AreaSum"), area),
        **dict.fromkeys(("Peak.AreaPercent", "Peak.HeightPercent"), "%"),
    }


def _with_units(item: Item, units: dict[str, str | None]) -> Item:
    item.units = item.units or units.get(item.key)
    return item


def _cells(source: XmlSource, peak: Element) -> list[Item]:
    cells = [field(source, child, "Peak") for child in children(peak)]
    return [*cells, *attribute_items(peak, "Peak"), *own_text(peak, "Peak")]


def _reported_peaks(source: XmlSource) -> dict[str | None, list[list[Item]]]:
    """The peaks of the quantitative report, by the description of their signal."""
    peaks: dict[str | None, list[list[Item]]] = {}
    for results in children(source.root, "Results"):
        in_percent = text(results, "QuantCalc") == "Percent"
        for group in children(results, "ResultsGroup"):
            name = text(group, "ResultsGroupDescription")
            for peak in children(group, "Peak"):
                row = [_reported(cell, in_percent=in_percent) for cell in _cells(source, peak)]
                if number(text(peak, "MeasRetTime")) == 0:
                    row = list(map(_not_found, row))
                row.append(Property("Peak.ResultsGroup", name))
                peaks.setdefault(text(peak, "SignalDesc") or name, []).append(row)
    return peaks


def _reported(cell: Item, *, in_percent: bool) -> Item:
    if not isinstance(cell, Property):
        return cell
    if cell.key in ("Peak.ExpRetTime", "Peak.MeasRetTime") and number(cell.value) == 0:
        return replace(unset(cell), units=None)  # not identified, or not found
    if cell.key == "Peak.MeasRetTime":
        return replace(cell, key=_RETENTION_TIME)
    if cell.key == "Peak.Amount" and in_percent:  # a share of the signal, not an amount of anything
        return replace(cell, key="Peak.Amount.percent")
    return cell


def _not_found(cell: Item) -> Item:
    """The report lists every calibrated compound, and one without a peak is not in the sample."""
    return replace(cell, key="Peak.Name.notFound") if cell.key == "Peak.Name" else cell


def _same(cell: Property) -> tuple[object, str | None]:
    amount = number(cell.value)
    return cell.value if amount is None else amount, cell.units


def _retention_time(row: list[Item]) -> object:
    times = (c for c in row if isinstance(c, Property) and c.key == _RETENTION_TIME and c.value)
    return next(map(_same, times), None)


def _join(rows: list[list[Item]], reported: list[list[Item]]) -> None:
    """Add each reported peak to the row with its retention time, so that none counts twice."""
    by_time = {time: row for row in rows if (time := _retention_time(row))}
    for peak in reported:
        row = by_time.pop(_retention_time(peak), None)
        if row is None:
            rows.append(peak)
            continue
        present = {cell.key: _same(cell) for cell in row if isinstance(cell, Property)}
        for cell in peak:
            if not isinstance(cell, Property) or cell.key not in present:
                row.append(cell)
            elif present[cell.key] == _same(cell):
                row += cell.children
            else:
                row.append(replace(cell, key=f"{cell.key}.reported"))
