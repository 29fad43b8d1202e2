"""``maiml-rdf import``."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from maiml_rdf.cli.app import app
from maiml_rdf.cli.options import (
    STANDARD_STREAM,
    DateOrderOption,
    Encoding,
    Operator,
    Output,
    Timezone,
    output_stream,
)
from maiml_rdf.errors import InputError


@app.command("import")
def import_(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The file, or - for standard input.")],
    output: Output = None,
    timezone: Timezone = None,
    operator: Operator = None,
    date_order: DateOrderOption = None,
    encoding: Encoding = None,
) -> None:
    """Convert AnIML, HMSA, ChemStation XML or CMLSpect to MaiML.

    The format is told by content. The other commands take these files as they are.
    """
    from maiml_rdf.sources.importing import import_file

    maiml = import_file(
        sys.stdin.buffer if file == STANDARD_STREAM else file,
        timezone=timezone,
        operator=operator,
        date_order=date_order.value if date_order else None,
        encoding=encoding,
    )
    if output is not None and file != STANDARD_STREAM and _is_input(output, Path(file)):
        raise InputError(str(output), "is the file being imported; name another, such as OUT.maiml")
    with output_stream(output) as stream:
        stream.write(maiml)


def _is_input(output: Path, file: Path) -> bool:
    """The file itself, or the other half of an HMSA pair."""
    halves = [file.with_suffix(suffix) for suffix in (".xml", ".XML", ".hmsa", ".HMSA")]
    inputs = [file, *(halves if file in halves else ())]
    return output.exists() and any(each.exists() and output.samefile(each) for each in inputs)
