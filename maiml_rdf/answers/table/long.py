"""The long form: a row for each value, with where it stands and how sure it is."""

from collections.abc import Iterator, Sequence

from maiml_rdf.answers.table.columns import TableColumn
from maiml_rdf.answers.table.rows import Row
from maiml_rdf.answers.table.table_result import Cell, Scalar, cell_of
from maiml_rdf.answers.table.wide import Grid
from maiml_rdf.facts.model import WHOLE_RUN
from maiml_rdf.readings.resolver import Reading
from maiml_rdf.readings.runs import ReadRun
from maiml_rdf.terms.curies import local_name

_HEADINGS = (
    *("column", "value", "unit", "uncertainty", "uncertainty_term"),
    *("inherited", "path", "term", "row", "about", "written"),
)


def long_form(rows: Sequence[Row], facts: Sequence[str], columns: Sequence[TableColumn]) -> Grid:
    """The values of one record stand together."""
    alone, described = [], []
    for row in rows:
        for part in row.parts:
            own = Row([part], row.sample)
            shown = [(each, column) for column in columns for each in own.readings(column.number)]
            for reading, column in sorted(shown, key=lambda pair: pair[0].value.order):
                alone.append(own)
                described.append(_described(part.run, reading, column))
    grid = Grid.of(alone, facts)
    for place, heading in enumerate(_HEADINGS):
        grid.columns[heading] = [cells[place] for cells in described]
    if "time" in facts:
        grid.columns["time_source"] = [row.parts[0].run.time_source or None for row in alone]
    return grid


def _described(run: ReadRun, reading: Reading, column: TableColumn) -> tuple[Cell, ...]:
    value, converted = reading.value, column.convert(reading)
    if converted is None:
        stated: tuple[Cell, ...] = column.aside_heading(), value.as_written(), None
    else:
        stated = column.topic.name, converted[1], converted[0] or None
    spreads = list(_spreads(reading, column, converted[0] if converted else None))
    return (
        *stated,
        cell_of([amount for amount, _ in spreads]),
        cell_of([term for _, term in spreads]),
        run.inherits(value),
        _path(run, reading),
        local_name(reading.term),
        value.row or None,
        reading.about.name if reading.about else None,
        value.as_written() or None,
    )


def _path(run: ReadRun, reading: Reading) -> str:
    if reading.value.record != WHOLE_RUN:
        return run.facts.path(reading.value)
    technique = reading.controlled and reading.controlled.iri
    return next(each.place for each in run.evidence if each.technique == technique)


def _spreads(
    reading: Reading, column: TableColumn, unit: str | None
) -> Iterator[tuple[Scalar, str]]:
    """A number is in the row's unit; whatever is not stays text, as it was written."""
    for spread in reading.value.spreads:
        amount = None if unit is None else column.convert_spread(spread, unit)
        if amount is None:
            amount = spread.measure.as_written(spread.text)
            amount += "" if spread.measure.units else " (no unit)"
        yield amount, local_name(spread.term)
