"""``validate``."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from maiml_rdf.cli.app import FINDINGS, app, printable
from maiml_rdf.cli.options import (
    STANDARD_STREAM,
    DateOrderOption,
    Encoding,
    Namespace,
    Operator,
    Output,
    Timezone,
    output_stream,
)


class Format(StrEnum):
    text = "text"
    json = "json"
    turtle = "turtle"


class Engine(StrEnum):
    shacl = "shacl"
    pyshacl = "pyshacl"


@app.command()
def validate(
    paths: Annotated[
        list[str],
        typer.Argument(metavar="PATH...", help="Files, bundles, folders or RDF files; - is stdin."),
    ],
    shapes: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Your own SHACL shapes, checked as well. May repeat."),
    ] = None,
    output_format: Annotated[
        Format, typer.Option("--format", help="turtle is the standard SHACL report.")
    ] = Format.text,
    each: Annotated[
        bool, typer.Option("--each", help="In text, list every repeat of a warning.")
    ] = False,
    engine: Annotated[
        Engine, typer.Option(help="pyshacl is the reference, and much slower.")
    ] = Engine.shacl,
    output: Output = None,
    namespace: Namespace = None,
    encoding: Encoding = None,
    timezone: Timezone = None,
    operator: Operator = None,
    date_order: DateOrderOption = None,
) -> None:
    """Say exactly what is wrong with files.

    Exit status 1 if there is a violation; warnings alone give 0.
    """
    from maiml_rdf.validation.inputs import validate as validate_source

    report = validate_source(
        sys.stdin.buffer if paths == [STANDARD_STREAM] else paths,
        shapes=shapes or (),
        engine=engine.value,
        namespace=namespace,
        encoding=encoding,
        timezone=timezone,
        operator=operator,
        date_order=date_order.value if date_order else None,
    )
    if output_format is Format.turtle:
        text = report.to_graph().serialize(format="turtle").rstrip()
    else:
        text = (
            report.to_json()
            if output_format is Format.json
            else printable(report.to_text(each=each))
        )
    with output_stream(output) as stream:
        stream.write(f"{text}\n".encode(errors="backslashreplace"))
    if not report.conforms:
        raise typer.Exit(FINDINGS)
