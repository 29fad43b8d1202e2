"""``maiml-rdf query``."""

import os
import re
import sys
from enum import StrEnum
from typing import IO, TYPE_CHECKING, Annotated

import typer

from maiml_rdf.base.decoding import decode_text, readable
from maiml_rdf.base.options import Options
from maiml_rdf.base.wording import counted
from maiml_rdf.cli import options as shared
from maiml_rdf.cli.app import app
from maiml_rdf.cli.opening import lake_or_files
from maiml_rdf.cli.options import makes_graphs
from maiml_rdf.cli.output import aligned, output_stream, refuse_overwriting, tell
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
) -> None:
    """Answer a SPARQL query over a lake, or over files.

    The prefixes maiml, mc, rdf, rdfs, xsd, owl, skos, prov, qudt, quantitykind and unit need no
    declaration.
    """
    text, file = read_query(sparql, options.encoding)
    refuse_overwriting(output, [file, *(paths or ())])
    chosen = format or AnswerFormat.__members__.get(output.suffix[1:].lower() if output else "")
    with lake_or_files(location, paths, thesaurus, options) as lake:
        try:
            with (
                lake.stream(text, allow_service=allow_service) as answer,
                output_stream(output) as stream,
            ):
                _write(answer, chosen, stream)
        except QueryError as error:
            raise QueryError(f"{file}: {error}" if file else str(error)) from None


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
