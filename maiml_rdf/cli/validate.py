"""``validate``."""

import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from maiml_rdf.cli import options as shared
from maiml_rdf.cli.app import FINDINGS, app, printable
from maiml_rdf.cli.lakes import opened
from maiml_rdf.errors import MaimlError

if TYPE_CHECKING:
    from maiml_rdf.validation.report import Report


class Format(StrEnum):
    text = "text"
    json = "json"
    turtle = "turtle"


class Engine(StrEnum):
    shacl = "shacl"
    pyshacl = "pyshacl"


@app.command()
def validate(
    context: typer.Context,
    paths: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="PATH...", help="Files, bundles, folders, RDF files, or - for standard input."
        ),
    ] = None,
    lake: shared.OptionalLake = None,
    shapes: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Your own SHACL shapes, checked as well; may repeat."),
    ] = None,
    thesaurus: shared.ThesaurusFolder = None,
    format: Annotated[
        Format, typer.Option(help="turtle is the standard SHACL report.")
    ] = Format.text,
    each: Annotated[
        bool, typer.Option("--each", help="In text, give every repeat of a warning its own line.")
    ] = False,
    engine: Annotated[
        Engine, typer.Option(help="pyshacl is the reference engine, and much slower.")
    ] = Engine.shacl,
    output: shared.Output = None,
    scheduler: shared.Scheduler = None,
    namespace: shared.Namespace = None,
    encoding: shared.Encoding = None,
    timezone: shared.Timezone = None,
    operator: shared.Operator = None,
    date_order: shared.DateOrderOption = None,
) -> None:
    """Say exactly what is wrong with files, or with what a lake holds.

    Exit status: 1 if there is a violation; warnings alone give 0.
    """
    if not paths and not lake:
        raise MaimlError("name files, bundles or folders, or a lake with --lake LAKE")
    if paths and lake and lake != os.environ.get("MAIML_RDF_LAKE"):
        raise MaimlError("give files or --lake, not both; --thesaurus lends a lake's mappings")
    if scheduler and not paths:
        raise MaimlError("--scheduler is for files; a lake is checked from this machine")
    with opened(None if paths else lake, thesaurus) as repository:
        if paths:
            from maiml_rdf.validation import inputs

            report = inputs.validate(
                sys.stdin.buffer if paths == [shared.STANDARD_STREAM] else paths,
                shapes=shapes or (),
                engine=engine.value,
                thesaurus=repository.thesaurus,
                scheduler=scheduler,
                **shared.reading_options(context).chosen(),
            )
        else:
            from maiml_rdf.lake.validating import validate_lake

            report = validate_lake(repository, (), shapes or (), engine.value)
    with shared.output_stream(output) as stream:
        stream.write(f"{_written(report, format, each)}\n".encode(errors="backslashreplace"))
    if not report.conforms:
        raise typer.Exit(FINDINGS)


def _written(report: "Report", format: Format, each: bool) -> str:
    if format is Format.turtle:
        return report.to_graph().serialize(format="turtle").rstrip()
    return report.to_json() if format is Format.json else printable(report.to_text(each=each))
