"""``maiml-rdf to-rdf`` and ``maiml-rdf to-maiml``."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.base.wording import counted
from maiml_rdf.cli import shared_options as shared
from maiml_rdf.cli.app import app
from maiml_rdf.cli.output import emit, refuse_overwriting
from maiml_rdf.cli.shared_options import makes_graphs
from maiml_rdf.errors import MaimlError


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
    lean: Annotated[
        bool, typer.Option("--lean", help="As --as-lake, for a lean lake: far fewer quads to load.")
    ] = False,
    scheduler: shared.Scheduler = None,
) -> None:
    """Convert MaiML, or any format that `import` reads, to RDF.

    \b
    Examples:
      maiml-rdf to-rdf run.maiml -o run.ttl
      maiml-rdf to-rdf measurements/ --shards quads/
    """
    if shards or as_lake or lean:
        if not shards:
            raise MaimlError("--as-lake and --lean make shards, so they need --shards FOLDER")
        if output or format not in (None, "nq") or shared.STANDARD_STREAM in files:
            raise MaimlError("--shards writes files as N-Quads; leave out -o, --format and -")
        _to_shards(files, shards, options, as_lake, lean, scheduler)
        return
    refuse_overwriting(output, files)
    maiml_rdf.to_rdf_file(
        *map(shared.path_or_stdin, dict.fromkeys(files)),
        output=output or sys.stdout.buffer,
        format=format,
        scheduler=scheduler,
        **options.chosen(),
    )


def _to_shards(
    files: list[str],
    folder: str,
    options: Options,
    as_lake: bool,
    lean: bool,
    scheduler: str | None,
) -> None:
    report = maiml_rdf.to_shards(
        files, folder, as_lake=as_lake, lean=lean, scheduler=scheduler, **options.chosen()
    )
    shards = counted(len(report.shards), "shard")
    print(f"{counted(report.files, 'file')} in {shards}, {len(report.refused):,} refused")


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

    \b
    Example:
      maiml-rdf to-maiml run.ttl -o run.maiml
    """
    refuse_overwriting(output, [graph_file, parent])
    source = shared.path_or_stdin(graph_file)
    if output:
        maiml_rdf.to_maiml_files(source, output, format=format, revise=revise, parent=parent)
    else:
        emit(maiml_rdf.to_maiml(source, format=format, revise=revise, parent=parent))
