"""``maiml-rdf query``."""

import os
import re
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from enum import StrEnum
from typing import IO, TYPE_CHECKING, Annotated

import typer

from maiml_rdf.base.decoding import decode_text, readable
from maiml_rdf.base.options import Options
from maiml_rdf.base.wording import counted
from maiml_rdf.cli import shared_options as shared
from maiml_rdf.cli.app import COULD_NOT_RUN, app
from maiml_rdf.cli.opening import lake_or_files
from maiml_rdf.cli.output import aligned, output_stream, refuse_overwriting, tell
from maiml_rdf.cli.shared_options import makes_graphs
from maiml_rdf.errors import InputError, QueryError

if TYPE_CHECKING:
    from maiml_rdf.rdf.serialising import Answer


class AnswerFormat(StrEnum):
    table = "table"
    csv = "csv"
    tsv = "tsv"
    json = "json"
    xml = "xml"
    ttl = "ttl"
    nt = "nt"
    jsonld = "jsonld"
    rdf = "rdf"


_RESULT_FORMATS = ("csv", "tsv", "json", "xml")


@app.command()
@makes_graphs
def query(
    options: Options,
    sparql: Annotated[
        str, typer.Argument(metavar="QUERY", help="SPARQL, a .rq file, or - for standard input.")
    ],
    location: shared.OptionalLake = None,
    paths: shared.From = None,
    thesaurus: shared.ThesaurusFolder = None,
    format: Annotated[
        AnswerFormat | None,
        typer.Option(help="Default: by OUT's extension, else a table, or Turtle for a graph."),
    ] = None,
    output: shared.Output = None,
    allow_service: Annotated[
        bool, typer.Option("--allow-service", help="Let SERVICE call the servers that it names.")
    ] = False,
    timeout: Annotated[
        float | None,
        typer.Option(
            min=0.01, max=1e6, metavar="SECONDS", help="Stop the query if it takes longer."
        ),
    ] = None,
) -> None:
    """Answer a SPARQL query over a lake, or over files.

    The prefixes maiml, mc, mv, rdf, rdfs, xsd, owl, skos, prov, sosa, qudt, quantitykind and unit
    need no declaration.

    \b
    Examples:
      maiml-rdf query iron.rq --lake lab -o iron.csv
      maiml-rdf query 'SELECT ?name { ?file maiml:fileName ?name }' --lake lab
    """
    text, file = read_query(sparql, options.encoding)
    refuse_overwriting(output, [file, *(paths or ())])
    chosen = format or AnswerFormat.__members__.get(output.suffix[1:].lower() if output else "")
    with ExitStack() as opened:
        lake = opened.enter_context(lake_or_files(location, paths, thesaurus, options))
        if timeout:  # Catching up with a changed thesaurus is not the query's time.
            with lake.stream("ASK {}"):
                pass
        stream = opened.enter_context(output_stream(output))
        try:
            with (
                _stoppable(timeout, opened),
                lake.stream(text, allow_service=allow_service) as answer,
            ):
                _write(answer, chosen, stream)
        except QueryError as error:
            raise QueryError(f"{file}: {error}" if file else str(error)) from None


@contextmanager
def _stoppable(seconds: float | None, opened: ExitStack) -> Iterator[None]:
    """Oxigraph heeds neither a clock nor Ctrl-C, so another thread tidies up and ends the run."""
    signals, bell = socket.socketpair()
    finished = threading.Event()

    def watch() -> None:
        try:
            while signals.recv(1) not in (bytes([signal.SIGINT]), b""):
                pass
        except TimeoutError:
            cause = f"the query was stopped after {seconds:g} s, before its answer was complete"
            tell(f"error: {cause}; narrow it, or raise --timeout")
            status = COULD_NOT_RUN
        else:
            if finished.wait(0.5):
                return
            status = 128 + signal.SIGINT
        with suppress(Exception):
            opened.__exit__(SystemExit, SystemExit(), None)  # which discards a half-written file
        os._exit(status)

    with signals, bell:
        signals.settimeout(seconds)
        bell.setblocking(False)
        before = signal.set_wakeup_fd(bell.fileno())
        watcher = threading.Thread(target=watch)
        watcher.start()
        try:
            yield
        finally:
            signal.set_wakeup_fd(before)
            finished.set()
            bell.close()
            watcher.join()


def read_query(argument: str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text of a QUERY argument, and the name of its file if it has one."""
    is_file = os.path.lexists(argument) or re.fullmatch(r"(?i)[^{}\n]*\.(rq|sparql)", argument)
    if not is_file and argument != shared.STANDARD_STREAM:
        return readable(argument), None
    file, data = shared.read_argument(argument)
    try:  # --encoding may be meant for the files of --from alone
        return decode_text(data, file), file
    except InputError:
        return decode_text(data, file, encoding), file


def _write(answer: "Answer", format: str | None, stream: IO[bytes]) -> None:
    from pyoxigraph import QueryBoolean, QuerySolutions

    from maiml_rdf.rdf.labels import label
    from maiml_rdf.rdf.serialising import write_answer

    if not isinstance(answer, QueryBoolean | QuerySolutions):
        if format == "table":
            rows = ([label(term) for term in triple] for triple in answer)
            stream.write(aligned(("subject", "predicate", "object"), rows).encode())
        elif format in ("csv", "tsv"):
            raise QueryError("this query gives a graph; use --format ttl, nt, jsonld or rdf")
        else:
            syntax = {None: "ttl", "json": "jsonld", "xml": "rdf"}.get(format) or str(format)
            write_answer(answer, stream, syntax)
    elif format in _RESULT_FORMATS:
        write_answer(answer, stream, format)
        if format in ("json", "xml") or isinstance(answer, QueryBoolean):
            stream.write(b"\n")
    elif format not in (None, "table"):
        raise QueryError("this query gives no graph; use --format table, csv, tsv, json or xml")
    elif isinstance(answer, QueryBoolean):
        stream.write(b"true\n" if answer else b"false\n")
    else:
        table = [[label(term) for term in row] for row in answer]
        stream.write(aligned([variable.value for variable in answer.variables], table).encode())
        stream.flush()
        if sys.stderr.isatty():
            tell(counted(len(table), "row"))
