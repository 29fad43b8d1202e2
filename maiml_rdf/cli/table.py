"""The commands that answer with a table: ``table``, ``arrays``, ``search``, ``show``, ``diff``."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.base.wording import counted
from maiml_rdf.cli import shared_options as shared
from maiml_rdf.cli.app import app
from maiml_rdf.cli.opening import lake_or_files
from maiml_rdf.cli.output import aligned, emit, refuse_overwriting, tell
from maiml_rdf.cli.shared_options import makes_graphs
from maiml_rdf.errors import InputError, MaimlError

_WIDEST_CELL = 100
_FILE_OR_RUN = "A file of the lake, or FILE#ID for one of its runs."


class TableFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    parquet = "parquet"
    xlsx = "xlsx"


Columns = Annotated[
    list[str] | None,
    typer.Option("--column", "-c", metavar="NAME[:UNIT]", help="A concept or a term; may repeat."),
]
Format = Annotated[
    TableFormat | None, typer.Option(help="Default: by OUT's extension, else a table.")
]


@app.command()
@makes_graphs
def table(
    options: Options,
    columns: Columns = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            "--where", "-w", metavar="FILTER", help="Such as 'TubeVoltage > 10 kV'; may repeat."
        ),
    ] = None,
    location: shared.OptionalLake = None,
    paths: shared.From = None,
    thesaurus: shared.ThesaurusFolder = None,
    long: Annotated[
        bool, typer.Option("--long", help="A row for each value, with its path and uncertainty.")
    ] = False,
    by_record: Annotated[
        bool, typer.Option("--by-record", help="A row for each peak, element or group.")
    ] = False,
    pivot: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A column for each value of this, such as Element."),
    ] = None,
    by_sample: Annotated[
        bool, typer.Option("--by-sample", help="Join the runs of one sample into one row.")
    ] = False,
    no_defaults: Annotated[
        bool, typer.Option("--no-defaults", help="Leave out values that only a template states.")
    ] = False,
    no_narrower: Annotated[
        bool, typer.Option("--no-narrower", help="Leave out values of narrower concepts.")
    ] = False,
    no_empty_rows: Annotated[
        bool, typer.Option("--no-empty-rows", help="Leave out rows with no value in any column.")
    ] = False,
    show_query: Annotated[
        bool, typer.Option("--show-query", help="Print SPARQL for the table, not the table.")
    ] = False,
    format: Format = None,
    output: shared.Output = None,
) -> None:
    """Make a table of concepts or terms, with a row for each run.

    Each row begins with file, results, vendor, instrument, time and sample; name some of these as
    columns to get only those. A filter compares with = != < <= > >=, or with ~ for "contains".

    \b
    Examples:
      maiml-rdf table --lake lab -c 'MassFraction[Fe]:%' -w 'Technique = XRF'
      maiml-rdf table --lake lab -c CompoundName -c PeakArea --by-record
      maiml-rdf table --lake lab -c MassFraction:% --pivot Element
    """
    refuse_overwriting(output, paths or ())
    with lake_or_files(location, paths, thesaurus, options) as lake:
        found = lake.table(
            columns or (),
            where=where or (),
            long=long,
            by_record=by_record,
            pivot=pivot,
            defaults=not no_defaults,
            by_sample=by_sample,
            narrower=not no_narrower,
            empty_rows=not no_empty_rows,
        )
        if show_query:
            emit(found.sparql, output)
        else:
            write_table(found, format, output)
        _tell_notes(found)


@app.command()
@makes_graphs
def arrays(
    options: Options,
    columns: Columns = None,
    table: Annotated[
        str | None,
        typer.Option("--table", metavar="TABLE", help="A table or grid, as it is listed."),
    ] = None,
    file: Annotated[
        str | None, typer.Option("--file", metavar="FILE", help="Only this file of the lake.")
    ] = None,
    resample: Annotated[
        str | None,
        typer.Option(
            metavar="[FROM:TO:]POINTS", help="By default over the range that all curves cover."
        ),
    ] = None,
    location: shared.OptionalLake = None,
    paths: shared.From = None,
    thesaurus: shared.ThesaurusFolder = None,
    format: Format = None,
    output: shared.Output = None,
) -> None:
    """List the spectra, tables and grids, or give their items.

    --column or --table gives the items. An attached EMSA/MAS spectrum is listed too. --resample
    puts curves on the axis that the first --column names, with a column for each curve.

    \b
    Examples:
      maiml-rdf arrays --lake lab
      maiml-rdf arrays --lake lab -c XRayEnergy:keV -c Intensity --resample 500
    """
    refuse_overwriting(output, paths or ())
    if resample is not None and len(columns or ()) < 2:
        raise MaimlError("--resample needs an axis and its values: -c XRayEnergy -c Intensity")
    points = None if resample is None else _points(resample)
    with lake_or_files(location, paths, thesaurus, options) as lake:
        found = lake.arrays(columns or (), file=file, table=table)
        if columns and not found:
            raise MaimlError("there are no items to give; `arrays` without --column lists them all")
        if columns and points is not None:
            is_named = any(array.name == columns[0].strip() for array in found)
            along = columns[0] if is_named else columns[0].rpartition(":")[0] or columns[0]
            items = found.resample(along.strip(), points[0], between=points[1]).to_table()
        else:
            items = found.to_table() if columns or table else found.summary()
        write_table(items, format, output)


@app.command()
@makes_graphs
def search(
    options: Options,
    words: Annotated[
        list[str], typer.Argument(metavar="TEXT...", help="Words that must all occur.")
    ],
    location: shared.OptionalLake = None,
    paths: shared.From = None,
    thesaurus: shared.ThesaurusFolder = None,
    format: Format = None,
    output: shared.Output = None,
) -> None:
    """Find text in values, names and descriptions.

    Letter case and width do not matter. The name of a key or a concept finds its values.

    \b
    Example:
      maiml-rdf search steel coupon --lake lab
    """
    refuse_overwriting(output, paths or ())
    with lake_or_files(location, paths, thesaurus, options) as lake:
        found = lake.search(*words)
        write_table(found, format, output)
        if not found:
            tell("note: no value, name or description holds all of these words")


@app.command()
@makes_graphs
def show(
    options: Options,
    file: Annotated[str, typer.Argument(metavar="FILE", help=_FILE_OR_RUN)],
    location: shared.OptionalLake = None,
    paths: shared.From = None,
    thesaurus: shared.ThesaurusFolder = None,
    format: Format = None,
    output: shared.Output = None,
) -> None:
    """List the values of a file's runs, with their concepts.

    Without --lake or --from, FILE itself is read.

    \b
    Example:
      maiml-rdf show aoba-steel.maiml --lake lab
    """
    paths = named_or_given([file], location, paths)
    refuse_overwriting(output, paths or ())
    with lake_or_files(location, paths, thesaurus, options) as lake:
        write_table(lake.show(file), format, output)


@app.command()
@makes_graphs
def diff(
    options: Options,
    first: Annotated[str, typer.Argument(metavar="FILE", help=_FILE_OR_RUN)],
    second: Annotated[
        str, typer.Argument(metavar="OTHER", help="The file or run to compare it with.")
    ],
    location: shared.OptionalLake = None,
    paths: shared.From = None,
    thesaurus: shared.ThesaurusFolder = None,
    format: Format = None,
    output: shared.Output = None,
) -> None:
    """Say what differs between two files or runs.

    Values are compared by concept and across units. Without --lake or --from, the two files
    themselves are read.

    \b
    Example:
      maiml-rdf diff aoba-steel.maiml borealis-steel.maiml --lake lab
    """
    paths = named_or_given([first, second], location, paths)
    refuse_overwriting(output, paths or ())
    with lake_or_files(location, paths, thesaurus, options) as lake:
        found = lake.diff(first, second)
        write_table(found, format, output)
        _tell_notes(found)
        if not found:
            tell("note: nothing differs")


def _points(text: str) -> tuple[int, tuple[float, float] | None]:
    try:
        *ends, count = text.split(":")
        start, stop = map(float, ends or (0, 0))
        return int(count), (start, stop) if ends else None
    except ValueError:
        cause = "--resample takes a number of points, such as 500, or FROM:TO:POINTS"
        raise InputError(text, cause) from None


def named_or_given(
    names: list[str], location: str | None, paths: list[str] | None
) -> list[str] | None:
    if location or paths:
        return paths
    return [name if Path(name).exists() else name.rpartition("#")[0] or name for name in names]


def _tell_notes(table: "maiml_rdf.Table") -> None:
    for note in table.notes:
        tell(f"note: {note}")


def write_table(table: "maiml_rdf.Table", format: TableFormat | None, output: Path | None) -> None:
    if format == TableFormat.table or not (format or output):
        lines = (list(map(_brief, row)) for row in table.rows)
        emit(aligned(table.columns, lines, _WIDEST_CELL), output)
    elif format in (TableFormat.parquet, TableFormat.xlsx) and not output and sys.stdout.isatty():
        raise InputError(f"--format {format}", "is not text; name a file with -o")
    else:
        table.write(output or sys.stdout.buffer, format)
    sys.stdout.flush()
    if sys.stderr.isatty():
        tell(counted(len(table), "row"))


def _brief(cell: object) -> str:
    """A cell that is too wide is cut between values, and says how many it has."""
    from maiml_rdf.answers.spreadsheets import SEPARATOR, cell_text

    text = cell_text(cell)
    if len(text) <= _WIDEST_CELL or not isinstance(cell, tuple):
        return text
    rest = f"… ({len(cell):,} values)"
    start, separator, _ = text[: _WIDEST_CELL - len(rest)].rpartition(SEPARATOR)
    return start + separator + rest
