"""``maiml-rdf to-rdf`` and ``maiml-rdf to-maiml``."""

import sys
from collections.abc import Iterator
from enum import StrEnum
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.base.urls import shown
from maiml_rdf.base.wording import counted
from maiml_rdf.cli import options as shared
from maiml_rdf.cli.app import COULD_NOT_RUN, FINDINGS, app
from maiml_rdf.cli.options import makes_graphs
from maiml_rdf.cli.output import emit, output_stream, refuse_overwriting, tell
from maiml_rdf.errors import InputError, MaimlError, warn_of_refusals


class Syntax(StrEnum):
    nq = "nq"
    trig = "trig"
    ttl = "ttl"
    nt = "nt"
    jsonld = "jsonld"
    rdf = "rdf"


@app.command("to-rdf")
@makes_graphs
def to_rdf(
    options: Options,
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...", help="Files, bundles, folders, URLs, or - for standard input."
        ),
    ],
    output: shared.Output = None,
    format: Annotated[
        Syntax | None, typer.Option(help="Default: by OUT's extension, else N-Quads.")
    ] = None,
    shards: Annotated[
        str | None,
        typer.Option(metavar="FOLDER", help="Write gzipped N-Quads in parts, here or to this URL."),
    ] = None,
    as_lake: Annotated[
        bool, typer.Option("--as-lake", help="Add to the shards what makes their store a lake.")
    ] = False,
    scheduler: shared.Scheduler = None,
) -> None:
    """Convert MaiML, or any format that `import` reads, to RDF."""
    from maiml_rdf.graph.batches import convert_all
    from maiml_rdf.rdf.syntaxes import syntax_by_name, write_nquads_as

    if shards or as_lake:
        if not shards or output or format not in (None, "nq") or shared.STANDARD_STREAM in files:
            raise MaimlError("shards are N-Quads of files: give --shards FOLDER, without -o or -")
        _to_shards(files, shards, options, as_lake, scheduler)
        return
    syntax = format or (syntax_by_name(output.name) if output and output.suffix else "nq")
    if syntax is None:
        raise InputError(str(output), f"is of no known syntax; give --format {'|'.join(Syntax)}")
    refuse_overwriting(output, files)
    paths = [file for file in files if file != shared.STANDARD_STREAM]
    stream = sys.stdin.buffer if shared.STANDARD_STREAM in files else None
    refused: list[InputError] = []

    def graphs() -> Iterator[bytes]:
        for outcome in convert_all(paths, options, stream, scheduler):
            if isinstance(outcome, InputError):
                refused.append(outcome)
            else:
                yield outcome

    pieces = graphs()
    first = next(pieces, None)
    if first is None and refused:
        for error in refused:
            tell(f"error: {error}")
        raise typer.Exit(COULD_NOT_RUN)
    if first is None:
        raise InputError(", ".join(map(shown, files)), "holds no document")
    with output_stream(output) as target:
        write_nquads_as(chain([first], pieces), target, syntax)
    warn_of_refusals(refused)
    if refused:
        raise typer.Exit(FINDINGS)


def _to_shards(
    files: list[str], folder: str, options: Options, as_lake: bool, scheduler: str | None
) -> None:
    report = maiml_rdf.to_shards(
        files, folder, as_lake=as_lake, scheduler=scheduler, **options.chosen()
    )
    shards = counted(len(report.shards), "shard")
    print(f"{counted(report.files, 'file')} in {shards}, {len(report.refused):,} refused")
    if report.refused:
        raise typer.Exit(FINDINGS)


@app.command("to-maiml")
def to_maiml(
    graph_file: Annotated[
        str, typer.Argument(metavar="GRAPH_FILE", help="RDF, or - for standard input.")
    ],
    output: shared.Output = None,
    format: Annotated[
        Syntax | None, typer.Option(help="The input's syntax. Default: by extension or content.")
    ] = None,
    revise: Annotated[
        bool, typer.Option("--revise", help="If edited, give it a new UUID and cite its source.")
    ] = False,
    parent: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The source to cite; implies --revise.")
    ] = None,
) -> None:
    """Rebuild MaiML from its graph, edits included.

    If the RDF holds several files' graphs, OUT is a folder.
    """
    from maiml_rdf.graph.write.rebuilding import files_of, only_file, rebuild, revision
    from maiml_rdf.graph.write.stated import RdfTerm, read_index

    refuse_overwriting(output, [graph_file, parent])
    source, data = shared.read_argument(graph_file)
    index = read_index(data, source, format)

    def maiml_of(file: RdfTerm) -> bytes:
        return revision(index, file, parent) if revise or parent else rebuild(index, file).data

    if output and (output.is_dir() or (len(index.files) > 1 and not output.suffix)):
        for file in files_of(index):
            emit(maiml_of(file), output / _name_for(file.value))
    else:
        emit(maiml_of(only_file(index)), output)


def _name_for(graph: str) -> str:
    """The start of the hash that names the graph, or of a hash of any other name."""
    import hashlib

    from maiml_rdf.base.namespaces import FILE

    digest = graph.removeprefix(FILE)
    if len(digest) != 64 or not digest.isalnum():
        digest = hashlib.sha256(graph.encode()).hexdigest()
    return f"{digest[:16]}.maiml"
