"""``maiml-rdf attachments``."""

from pathlib import Path
from typing import Annotated

import typer

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.cli import shared_options as shared
from maiml_rdf.cli.app import app
from maiml_rdf.cli.opening import lake_or_files
from maiml_rdf.cli.output import emit, tell
from maiml_rdf.cli.shared_options import makes_graphs
from maiml_rdf.cli.table import TableFormat, named_or_given, write_table
from maiml_rdf.errors import MaimlError

_COLUMNS = ("file", "name", "bytes", "cited by", "sha256")


@app.command()
@makes_graphs
def attachments(
    options: Options,
    file: Annotated[
        str | None, typer.Argument(metavar="[FILE]", help="Only those of this file of the lake.")
    ] = None,
    location: shared.OptionalLake = None,
    paths: shared.From = None,
    thesaurus: shared.ThesaurusFolder = None,
    format: Annotated[TableFormat | None, typer.Option(help="Of the list. Default: table.")] = None,
    folder: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FOLDER",
            callback=shared.local_output,
            help="Extract them here. No file is replaced.",
        ),
    ] = None,
) -> None:
    """List or extract the files that came in bundles.

    Without --lake or --from, FILE itself is read.

    \b
    Example:
      maiml-rdf attachments XRF.maiml.zip --lake lab -o extracted
    """
    if folder and format:
        raise MaimlError("--format is that of the list, and -o extracts; give one of them")
    paths = named_or_given([file], location, paths) if file else paths
    with lake_or_files(location, paths, thesaurus, options) as lake:
        if folder:
            written = lake.extract_attachments(folder, file)
            emit("".join(f"{path}\n" for path in written))
            count = len(written)
        else:
            found = lake.attachments(file)
            rows = [(a.file, a.name, a.size, " ".join(a.cited_by) or None, a.sha256) for a in found]
            shown = len(_COLUMNS) - (format in (None, TableFormat.table))
            table = maiml_rdf.Table(list(_COLUMNS[:shown]), [row[:shown] for row in rows], [])
            write_table(table, format, None)
            count = len(found)
        if not count:
            tell("note: there are no attachments; a lake keeps those that come in a zip file")
