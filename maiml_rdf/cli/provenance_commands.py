"""``maiml-rdf lineage``, ``maiml-rdf to-pnml`` and ``maiml-rdf to-xes``."""

from enum import StrEnum
from typing import Annotated

import typer

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.cli import shared_options as shared
from maiml_rdf.cli.app import app
from maiml_rdf.cli.opening import lake_or_files
from maiml_rdf.cli.output import emit, format_for, printable, refuse_overwriting
from maiml_rdf.cli.shared_options import makes_graphs, parses_files
from maiml_rdf.errors import InputError


class LineageFormat(StrEnum):
    text = "text"
    svg = "svg"


@app.command()
@makes_graphs
def lineage(
    options: Options,
    uuid: Annotated[
        str,
        typer.Argument(
            metavar="UUID", help="Of a material, condition, result or document; 8 digits will do."
        ),
    ],
    location: shared.OptionalLake = None,
    paths: shared.From = None,
    thesaurus: shared.ThesaurusFolder = None,
    format: Annotated[
        LineageFormat | None, typer.Option(help="Default: by OUT's extension, else text.")
    ] = None,
    output: shared.Output = None,
) -> None:
    """Follow a sample across files, back to its origin and onwards.

    \b
    Example:
      maiml-rdf lineage b86262f9 --lake lab -o lineage.svg
    """
    extension = output.suffix.lower() if output else ""
    if format is None and extension not in ("", ".txt", ".svg"):
        raise InputError(str(output), "is neither .txt nor .svg; rename it, or give --format")
    is_picture = (format or format_for(output, LineageFormat.text)) == "svg"
    refuse_overwriting(output, paths or ())
    with lake_or_files(location, paths, thesaurus, options) as lake:
        found = lake.lineage(uuid)
        emit(found.to_svg() if is_picture else printable(f"{found}\n"), output)


@app.command("to-pnml")
@parses_files
def to_pnml(options: Options, file: shared.OneFile, output: shared.Output = None) -> None:
    """Write a document's Petri nets as PNML.

    \b
    Example:
      maiml-rdf to-pnml run.maiml -o run.pnml
    """
    refuse_overwriting(output, [file])
    emit(maiml_rdf.to_pnml(shared.path_or_stdin(file), **options.chosen()), output)


@app.command("to-xes")
@parses_files
def to_xes(options: Options, file: shared.OneFile, output: shared.Output = None) -> None:
    """Write a document's event log as XES.

    \b
    Example:
      maiml-rdf to-xes run.maiml -o run.xes
    """
    refuse_overwriting(output, [file])
    emit(maiml_rdf.to_xes(shared.path_or_stdin(file), **options.chosen()), output)
