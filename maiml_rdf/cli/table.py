"""``maiml-rdf table`` and ``maiml-rdf arrays``."""

import sys
from collections.abc import Iterable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from maiml_rdf.base.options import Options
from maiml_rdf.cli import options as shared
from maiml_rdf.cli.app import app, tell
from maiml_rdf.cli.columns import aligned, counted
from maiml_rdf.cli.lakes import lake_or_files

_WIDEST_CELL = 100


class TableFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    parquet = "parquet"


@app.command()
def table(
    context: typer.Context,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column", "-c", metavar="NAME[:UNIT]", help="A concept or a term; may repeat."
        ),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            "--where", "-w", metavar="FILTER", help="Such as 'TubeVoltage > 10 kV'; may repeat."
        ),
    ] = None,
    lake: shared.OptionalLake = None,
    paths: shared.From = None,
    thesaurus: shared.ThesaurusFolder = None,
    long: Annotated[
        bool, typer.Option("--long", help="A row for each value, with its path and uncertainty.")
    ] = False,
    by_sample: Annotated[
        bool, typer.Option("--by-sample", help="Join the runs of one sample into one row.")
    ] = False,
    no_defaults: Annotated[
        bool, typer.Option("--no-defaults", help="Leave out values that only a template states.")
    ] = False,
    no_narrower: Annotated[
        bool, typer.Option("--no-narrower", help="Leave out values of narrower concepts.")
    ] = False,
    show_query: Annotated[
        bool, typer.Option("--show-query", help="Print SPARQL for the table, not the table.")
    ] = False,
    format: Annotated[
        TableFormat | None, typer.Option(help="Default: by OUT's extension, else a table.")
    ] = None,
    output: shared.Output = None,
    namespace: shared.Namespace = None,
    encoding: shared.Encoding = None,
    max_table_rows: shared.MaxTableRows = Options.max_table_rows,
    max_cells: shared.MaxCells = Options.max_cells,
    timezone: shared.Timezone = None,
    operator: shared.Operator = None,
    date_order: shared.DateOrderOption = None,
) -> None:
    """Make a table with a row for each run and a column for each concept or term.

    A filter compares with = != < <= > >=, or with ~ for "contains". It may also name file,
    results, vendor, instrument, time or sample.
    """
    from maiml_rdf.answers.table import make_table

    with lake_or_files(lake, paths, thesaurus, shared.reading_options(context)) as repository:
        found = make_table(
            repository.snapshot(),
            repository.thesaurus,
            columns or (),
            where or (),
            long=long,
            defaults=not no_defaults,
            by_sample=by_sample,
            narrower=not no_narrower,
        )
        file = None if str(output) == shared.STANDARD_STREAM else output
        if show_query:
            with shared.output_stream(output) as stream:
                stream.write(found.sparql.encode())
        elif format == TableFormat.table or not (format or file):
            _show(found.columns, found.rows, file)
        else:
            found.write(file or sys.stdout.buffer, format)
        sys.stdout.flush()
        for note in found.notes:
            tell(f"note: {note}")


def _show(header: Sequence[str], rows: Iterable[Sequence[object]], output: Path | None) -> None:
    lines = [list(map(_brief, row)) for row in rows]
    with shared.output_stream(output) as stream:
        stream.write(aligned(header, lines, _WIDEST_CELL).encode())
        stream.flush()
    if sys.stderr.isatty():
        tell(counted(len(lines), "row"))


def _brief(cell: object) -> str:
    """A cell that is too wide is cut between values, and says how many it has."""
    from maiml_rdf.answers.spreadsheets import SEPARATOR, cell_text

    text = cell_text(cell)
    if len(text) <= _WIDEST_CELL or not isinstance(cell, tuple):
        return text
    rest = f"… ({len(cell):,} values)"
    start, separator, _ = text[: _WIDEST_CELL - len(rest)].rpartition(SEPARATOR)
    return start + separator + rest
