"""The application object, and how errors and warnings reach the terminal."""

import importlib
import io
import os
import sys
import warnings
from typing import Annotated, NoReturn

import typer

from maiml_rdf.cli.output import tell
from maiml_rdf.cli.tasks import CommandsByTask
from maiml_rdf.errors import MaimlError, MaimlWarning, NoteWarning, RefusalWarning

FINDINGS = 1
COULD_NOT_RUN = 2
_COMMAND_MODULES = (
    *("convert", "importing", "lake_commands", "query_command", "table", "export_command"),
    *("provenance_commands", "sample_commands", "attachment_commands", "validate", "verify"),
    *("protect", "term_commands", "term_decisions", "serve"),
)


def command_group(name: str, text: str, *examples: str, completion: bool = False) -> typer.Typer:
    lines = "".join(f"\n  maiml-rdf {example}" for example in examples)
    return typer.Typer(
        name=name,
        cls=CommandsByTask,
        help=f"{text}\n\n\b\nExample{'s' if len(examples) > 1 else ''}:{lines}",
        no_args_is_help=True,
        add_completion=completion,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


app = command_group(
    "maiml-rdf",
    "Turn MaiML into RDF without loss, and query it across vendors.\n\n"
    "A lake is a folder that holds many files, so that you can ask them all at once.\n\n"
    "Exit status: 0 done, 1 findings or some input refused, 2 could not run.",
    "ingest measurements/ --lake lab",
    "table -c SampleName -c 'MassFraction[Fe]:%' --lake lab",
    "table --help",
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


class _Teller:
    """Shows warnings. Any command that went on without some file ends with `FINDINGS`."""

    has_refusals = False

    def __call__(
        self, message: Warning | str, category: type[Warning], *place: object, **more: object
    ) -> None:
        self.has_refusals |= category is RefusalWarning
        tell(str(message) if category is RefusalWarning else f"warning: {message}")


def _fail(message: str) -> NoReturn:
    tell(f"error: {message}")
    sys.exit(COULD_NOT_RUN)


def all_commands() -> typer.Typer:
    for module in _COMMAND_MODULES:
        importlib.import_module(f"maiml_rdf.cli.{module}")
    return app


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", MaimlWarning)
        warnings.simplefilter("ignore", NoteWarning)  # a command prints them after its result
        warnings.showwarning = told = _Teller()
        try:
            try:
                all_commands()(arguments, prog_name="maiml-rdf")
            except SystemExit as stop:
                sys.exit(stop.code or (FINDINGS if told.has_refusals else 0))
            finally:
                sys.stdout.flush()
        except MaimlError as error:
            _fail(str(error))
        except BrokenPipeError:
            # The reader has what it wanted; stop the interpreter's own last flush from failing.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
