"""``maiml-rdf import``."""

from pathlib import Path
from typing import Annotated, Any

import typer

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.cli import shared_options as shared
from maiml_rdf.cli.app import app
from maiml_rdf.cli.output import emit, refuse_overwriting
from maiml_rdf.cli.shared_options import parses_files
from maiml_rdf.errors import InputError


def _columns(meaning: str) -> Any:
    return typer.Option(metavar="COLUMN", help=f"Sheets: {meaning} Repeat it for several.")


@app.command("import")
@parses_files
def import_(
    options: Options,
    file: shared.OneFile,
    output: shared.Output = None,
    material: Annotated[list[str] | None, _columns("a column that describes the sample.")] = None,
    condition: Annotated[list[str] | None, _columns("a column that holds a setting.")] = None,
    result: Annotated[list[str] | None, _columns("a column that holds a result.")] = None,
    text: Annotated[list[str] | None, _columns("a column to keep as text.")] = None,
    term: Annotated[list[str] | None, _columns("a column not to take for a concept.")] = None,
    uuid: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Sheets: the samples' existing UUIDs.")
    ] = None,
    like: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Sheets: fill this MaiML file's protocol.")
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="MARK", help="Sheets: the decimal mark, '.' or ','.")
    ] = None,
    worksheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="Sheets: which one of an xlsx workbook.")
    ] = None,
    terms_namespace: Annotated[
        str | None,
        typer.Option("--namespace", metavar="IRI", help="Sheets: the namespace of the headings."),
    ] = None,
) -> None:
    """Convert a sheet, or a file of another format, to MaiML.

    A sheet is CSV, TSV or xlsx, with a row for each run. The other formats are AnIML, HMSA,
    ChemStation XML and CMLSpect. The other commands take all of these as they are.

    \b
    Examples:
      maiml-rdf import lims.csv --sample "Sample ID" -o lims.maiml
      maiml-rdf import caffeine.animl -o caffeine.maiml
    """
    refuse_overwriting(output, [like])
    maiml = maiml_rdf.import_file(
        shared.path_or_stdin(file),
        material=material or (),
        condition=condition or (),
        result=result or (),
        text=text or (),
        term=term or (),
        uuid=uuid,
        like=like,
        decimal=decimal,
        worksheet=worksheet,
        namespace=terms_namespace,
        **options.chosen(),
    )
    if output is not None and _is_input(output, Path(file)):
        raise InputError(str(output), "is the file being imported; name another, such as OUT.maiml")
    emit(maiml, output)


def _is_input(output: Path, file: Path) -> bool:
    """The file itself, or the other half of an HMSA pair."""
    halves = [file.with_suffix(suffix) for suffix in (".xml", ".XML", ".hmsa", ".HMSA")]
    inputs = [file, *(halves if file in halves else ())]
    return output.exists() and any(each.exists() and output.samefile(each) for each in inputs)
