"""Options and arguments that commands share, so that each is spelt and explained once."""

import re
import sys
from enum import StrEnum
from pathlib import Path
from typing import IO, Annotated

import typer

from maiml_rdf.base.files import read_file, read_stream
from maiml_rdf.errors import InputError

STANDARD_STREAM = "-"
_LAKE = "The lake's folder, or its SPARQL server's URL."


class ReportFormat(StrEnum):
    text = "text"
    json = "json"


def local_output(path: Path | None) -> Path | None:
    """None stands for standard output."""
    if path and len(path.parts) > 1 and re.fullmatch(r"[A-Za-z][\w+.-]+:", path.parts[0]):
        cause = "-o takes a path, not a URL; `to-rdf --shards` writes to URLs"
        raise InputError(f"{path.parts[0]}//…", cause)
    return None if str(path) == STANDARD_STREAM else path


def path_or_stdin(argument: str) -> str | IO[bytes]:
    return sys.stdin.buffer if argument == STANDARD_STREAM else argument


def read_argument(argument: str) -> tuple[str, bytes]:
    """What messages call the file, or standard input, and its content."""
    if argument == STANDARD_STREAM:
        return "<stdin>", read_stream(sys.stdin.buffer, "<stdin>")
    return argument, read_file(Path(argument))


LakeOption = Annotated[
    str, typer.Option("--lake", metavar="LAKE", envvar="MAIML_RDF_LAKE", help=_LAKE)
]
OptionalLake = Annotated[
    str | None,
    typer.Option("--lake", metavar="LAKE", envvar="MAIML_RDF_LAKE", help=_LAKE),
]
From = Annotated[
    list[str] | None,
    typer.Option(
        "--from", metavar="PATH", help="Read this file, folder or URL, not a lake; may repeat."
    ),
]
ThesaurusFolder = Annotated[
    Path | None,
    typer.Option(
        "--thesaurus",
        metavar="FOLDER",
        envvar="MAIML_RDF_THESAURUS",
        help="Mappings to use in place of the lake's own.",
    ),
]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="OUT",
        callback=local_output,
        help="Write here, not to standard output.",
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask scheduler's cluster.")
]
OneFile = Annotated[str, typer.Argument(metavar="FILE", help="The file, or - for standard input.")]
TextOrJson = Annotated[
    ReportFormat | None, typer.Option(help="Default: by OUT's extension, else text.")
]
