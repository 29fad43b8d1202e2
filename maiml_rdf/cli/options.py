"""Options that several commands share, so that each is spelt and explained once."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import IO, Annotated

import typer

from maiml_rdf.base.files import write_whole
from maiml_rdf.base.options import OptionKeywords, Options
from maiml_rdf.errors import InputError

STANDARD_STREAM = "-"
_LAKE = "The lake's folder, or its SPARQL server's URL."


class DateOrder(StrEnum):
    dmy = "dmy"
    mdy = "mdy"
    ymd = "ymd"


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
    typer.Option("--output", "-o", metavar="OUT", help="Write here, not to standard output."),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask scheduler's cluster.")
]
Namespace = Annotated[
    str | None,
    typer.Option(metavar="IRI", help="Namespace of unprefixed terms, in place of their vendor's."),
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="Text encoding of the input, such as cp932.")
]
MaxTableRows = Annotated[
    int, typer.Option(min=0, metavar="N", help="Longest table to spell out as cells.")
]
MaxCells = Annotated[int, typer.Option(min=0, metavar="N", help="Most cells for one file.")]
Timezone = Annotated[
    str | None,
    typer.Option(metavar="ZONE", help="Imported formats: zone of times that state none."),
]
Operator = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Imported formats: operator of files that name none."),
]
DateOrderOption = Annotated[
    DateOrder | None, typer.Option(help="Imported formats: how to read a date such as 01/02/03.")
]


@contextmanager
def output_stream(output: Path | None) -> Iterator[IO[bytes]]:
    """The file named by ``-o``, written whole or not at all, or else standard output."""
    if output is None or str(output) == STANDARD_STREAM:
        yield sys.stdout.buffer
    elif len(output.parts) > 1 and re.fullmatch(r"[A-Za-z][\w+.-]+:", output.parts[0]):
        cause = "-o takes a path, not a URL; `to-rdf --shards` writes to URLs"
        raise InputError(f"{output.parts[0]}//…", cause)
    else:
        with write_whole(output) as stream:
            yield stream


def reading_options(context: typer.Context) -> Options:
    """Those of the command's options that shape how a file is read."""
    given = context.params
    return Options(
        **{name: given[name] for name in OptionKeywords.__annotations__ if name in given}
    )


def refuse_overwriting(output: Path | None, files: list[str]) -> None:
    for file in files:
        if output and output.is_file() and Path(file).resolve() == output.resolve():
            raise InputError(file, "is both the input and the output; name another output")
