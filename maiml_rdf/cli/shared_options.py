"""Options and arguments that commands share, so that each is spelt and explained once."""

import functools
import inspect
import re
import sys
from collections.abc import Callable, Collection
from enum import StrEnum
from pathlib import Path
from typing import IO, Annotated, Any, TypeAlias

import typer

from maiml_rdf.base.files import read_file, read_stream
from maiml_rdf.base.options import OptionKeywords, Options, ParsingKeywords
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


Command: TypeAlias = Callable[..., None]


class DateOrder(StrEnum):
    dmy = "dmy"
    mdy = "mdy"
    ymd = "ymd"


Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="Text encoding of the input, such as cp932.")
]
_FLAGS = {
    "namespace": Annotated[
        str | None,
        typer.Option(
            metavar="IRI", help="Namespace of unprefixed terms, in place of their vendor's."
        ),
    ],
    "encoding": Encoding,
    "max_table_rows": Annotated[
        int, typer.Option(min=0, metavar="N", help="Longest table to spell out as cells.")
    ],
    "max_cells": Annotated[int, typer.Option(min=0, metavar="N", help="Most cells for one file.")],
    "timezone": Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="Imported formats: zone of times that state none."),
    ],
    "operator": Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Imported formats: operator of files that name none."),
    ],
    "date_order": Annotated[
        DateOrder | None,
        typer.Option(help="Imported formats: how to read a date such as 01/02/03."),
    ],
    "sample": Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Sheets: the column that identifies the sample."),
    ],
}


def makes_graphs(command: Command) -> Command:
    """Gives ``command`` a flag for each of `OptionKeywords`, gathered in its ``options``."""
    return _with_flags(command, OptionKeywords.__annotations__)


def parses_files(command: Command) -> Command:
    """Gives ``command`` a flag for each of `ParsingKeywords`, gathered in its ``options``."""
    return _with_flags(command, ParsingKeywords.__annotations__)


def _with_flags(command: Command, names: Collection[str]) -> Command:
    @functools.wraps(command)
    def run(**given: Any) -> None:
        options = Options(**{name: given.pop(name) for name in names})
        command(options=options, **given)

    own = [
        each for each in inspect.signature(command).parameters.values() if each.name != "options"
    ]
    flags = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=getattr(Options, name), annotation=flag
        )
        for name, flag in _FLAGS.items()
        if name in names
    ]
    # Typer reads both.
    run.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in (*own, *flags)}
    return run
