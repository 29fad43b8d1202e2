"""``maiml-rdf validate``."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.cli import shared_options as shared
from maiml_rdf.cli.app import FINDINGS, app
from maiml_rdf.cli.opening import chosen_lake
from maiml_rdf.cli.output import emit, format_for, printable, refuse_overwriting
from maiml_rdf.cli.shared_options import makes_graphs
from maiml_rdf.errors import MaimlError


class ValidationFormat(StrEnum):
    text = "text"
    json = "json"
    turtle = "turtle"
    ttl = "ttl"


class Engine(StrEnum):
    shacl = "shacl"
    pyshacl = "pyshacl"


@app.command()
@makes_graphs
def validate(
    options: Options,
    paths: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PATH]...", help="Files, bundles, folders, RDF files, or - for standard input."
        ),
    ] = None,
    location: shared.OptionalLake = None,
    shapes: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Your own SHACL shapes, checked as well; may repeat."),
    ] = None,
    thesaurus: shared.ThesaurusFolder = None,
    format: Annotated[
        ValidationFormat | None,
        typer.Option(
            help="turtle, or ttl, is the SHACL report. Default: by OUT's extension, else text."
        ),
    ] = None,
    each: Annotated[
        bool, typer.Option("--each", help="In text, give every repeat of a warning its own line.")
    ] = False,
    engine: Annotated[
        Engine, typer.Option(help="pyshacl is the reference engine, and much slower.")
    ] = Engine.shacl,
    output: shared.Output = None,
    scheduler: shared.Scheduler = None,
) -> None:
    """Say exactly what is wrong with files or with a lake.

    Exit status: 1 if there is a violation; warnings alone give 0.

    \b
    Examples:
      maiml-rdf validate received/
      maiml-rdf validate --lake lab --shapes our-profile.ttl
    """
    location = chosen_lake(location, paths, "PATH...")
    refuse_overwriting(output, [*(paths or ()), *(shapes or ())])
    if scheduler and not paths:
        raise MaimlError("--scheduler is for files; a lake is checked from this machine")
    with maiml_rdf.Lake(location, thesaurus=thesaurus) as lake:
        if paths:
            report = maiml_rdf.validate(
                sys.stdin.buffer if paths == [shared.STANDARD_STREAM] else paths,
                shapes=shapes or (),
                engine=engine.value,
                thesaurus=lake.thesaurus,
                scheduler=scheduler,
                **options.chosen(),
            )
        else:
            report = lake.validate(shapes=shapes or (), engine=engine.value)
    emit(_written(report, format or format_for(output, ValidationFormat.text), each) + "\n", output)
    if not report.conforms:
        raise typer.Exit(FINDINGS)


def _written(report: "maiml_rdf.Report", format: ValidationFormat, each: bool) -> str:
    if format in (ValidationFormat.turtle, ValidationFormat.ttl):
        return report.to_graph().serialize(format="turtle").rstrip()
    return (
        report.to_json()
        if format is ValidationFormat.json
        else printable(report.to_text(each=each))
    )
