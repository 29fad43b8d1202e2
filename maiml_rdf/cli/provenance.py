"""``maiml-rdf lineage``, ``maiml-rdf to-pnml`` and ``maiml-rdf to-xes``."""

import sys
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from maiml_rdf.cli import options as shared
from maiml_rdf.cli.app import app, printable
from maiml_rdf.cli.lakes import lake_or_files
from maiml_rdf.errors import InputError

if TYPE_CHECKING:
    from maiml_rdf.sources.documents import Document

OneFile = Annotated[
    str, typer.Argument(metavar="FILE", help="A file, a bundle, or - for standard input.")
]


class LineageFormat(StrEnum):
    text = "text"
    svg = "svg"


@app.command()
def lineage(
    context: typer.Context,
    uuid: Annotated[
        str,
        typer.Argument(
            metavar="UUID", help="Of a material, condition, result or document; 8 digits will do."
        ),
    ],
    lake: shared.OptionalLake = None,
    paths: shared.From = None,
    thesaurus: shared.ThesaurusFolder = None,
    format: Annotated[
        LineageFormat | None, typer.Option(help="Default: by OUT's extension, else text.")
    ] = None,
    output: shared.Output = None,
    encoding: shared.Encoding = None,
    timezone: shared.Timezone = None,
    operator: shared.Operator = None,
    date_order: shared.DateOrderOption = None,
) -> None:
    """Follow a sample across files: where it came from, and what came of it."""
    from maiml_rdf.answers.lineage.tracing import trace_lineage

    extension = output.suffix.lower() if output else ""
    if format is None and extension not in ("", ".txt", ".svg"):
        raise InputError(str(output), "is neither .txt nor .svg; rename it, or give --format")
    is_picture = format is LineageFormat.svg if format else extension == ".svg"
    with lake_or_files(lake, paths, thesaurus, shared.reading_options(context)) as repository:
        found = trace_lineage(repository.snapshot(), uuid)
        with shared.output_stream(output) as stream:
            stream.write((found.to_svg() if is_picture else printable(f"{found}\n")).encode())


@app.command("to-pnml")
def to_pnml(
    context: typer.Context,
    file: OneFile,
    output: shared.Output = None,
    encoding: shared.Encoding = None,
    date_order: shared.DateOrderOption = None,
) -> None:
    """Write a document's Petri nets as PNML."""
    from maiml_rdf.answers.process.pnml import write_pnml

    _convert(context, file, output, write_pnml)


@app.command("to-xes")
def to_xes(
    context: typer.Context,
    file: OneFile,
    output: shared.Output = None,
    encoding: shared.Encoding = None,
    timezone: shared.Timezone = None,
    operator: shared.Operator = None,
    date_order: shared.DateOrderOption = None,
) -> None:
    """Write a document's event log as XES."""
    from maiml_rdf.answers.process.xes import write_xes

    _convert(context, file, output, write_xes)


def _convert(
    context: typer.Context, file: str, output: Path | None, write: Callable[["Document"], bytes]
) -> None:
    from maiml_rdf.sources.documents import read_document

    shared.refuse_overwriting(output, [file])
    source = sys.stdin.buffer if file == shared.STANDARD_STREAM else file
    data = write(read_document(source, shared.reading_options(context)))
    with shared.output_stream(output) as stream:
        stream.write(data)
