"""The application object, and how errors and warnings reach the terminal."""

import importlib
import io
import os
import sys
import warnings
from typing import Annotated, NoReturn, TextIO

import typer

from maiml_rdf.base.decoding import readable
from maiml_rdf.errors import MaimlError, MaimlWarning

FINDINGS = 1
COULD_NOT_RUN = 2
_COMMAND_MODULES = (
    *("convert", "importing", "lake", "query", "table", "export", "provenance"),
    *("validate", "verify", "terms", "serve"),
)
_CONTROLS = {
    code: f"\\x{code:02x}" for code in (*range(32), *range(127, 160)) if code not in (9, 10)
}


def command_group(summary: str, *, completion: bool = False) -> typer.Typer:
    return typer.Typer(
        help=summary,
        no_args_is_help=True,
        add_completion=completion,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )


app = command_group(
    "Turn MaiML into RDF without loss, and query it across vendors.\n\n"
    "Exit status: 0 done, 1 findings or some input refused, 2 could not run.",
    completion=True,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"maiml-rdf {version('maiml-rdf')}")
        raise typer.Exit


@app.callback()
def _common_options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def printable(text: str) -> str:
    """``text`` with the control characters that would steer a terminal spelt out."""
    return readable(text).translate(_CONTROLS)


def tell(message: str) -> None:
    """Say something on standard error, which leaves standard output to results."""
    print(printable(message), file=sys.stderr)


def _show_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: TextIO | None = None,
    line: str | None = None,
) -> None:
    tell(f"warning: {message}")


def _fail(message: str) -> NoReturn:
    tell(f"error: {message}")
    sys.exit(COULD_NOT_RUN)


def main(arguments: list[str] | None = None) -> None:
    for module in _COMMAND_MODULES:
        importlib.import_module(f"maiml_rdf.cli.{module}")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", MaimlWarning)
        warnings.showwarning = _show_warning
        try:
            try:
                app(arguments, prog_name="maiml-rdf")
            finally:
                sys.stdout.flush()
        except MaimlError as error:
            _fail(str(error))
        except BrokenPipeError:
            # The reader has what it wanted; stop the interpreter's own last flush from failing.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
