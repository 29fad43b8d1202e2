"""The flags that shape how a file is read, the same for every command that reads files."""

import functools
import inspect
from collections.abc import Callable, Collection
from enum import StrEnum
from typing import Annotated, Any, TypeAlias

import typer

from maiml_rdf.base.options import OptionKeywords, Options, ParsingKeywords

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
