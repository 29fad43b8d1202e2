"""``maiml-rdf serve``."""

import os
import signal
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from maiml_rdf.base.extras import require
from maiml_rdf.base.options import Options
from maiml_rdf.base.urls import shown
from maiml_rdf.cli import options as shared
from maiml_rdf.cli.app import app, tell
from maiml_rdf.cli.lakes import ingest_aloud, opened
from maiml_rdf.errors import InputError, MaimlError


@app.command()
def serve(
    context: typer.Context,
    lake: shared.OptionalLake = None,
    paths: shared.From = None,
    thesaurus: shared.ThesaurusFolder = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any that is free.")
    ] = 8000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Beyond loopback it needs --token.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None,
        typer.Option(
            metavar="SECRET",
            envvar="MAIML_RDF_SERVE_TOKEN",
            help="What every client must then give.",
        ),
    ] = None,
    timeout: Annotated[
        float, typer.Option(min=0.01, metavar="SECONDS", help="Stop a query that takes longer.")
    ] = 60,
    curate: Annotated[
        bool, typer.Option("--curate", help="Let the Curation page write to the thesaurus.")
    ] = False,
    namespace: shared.Namespace = None,
    encoding: shared.Encoding = None,
    max_table_rows: shared.MaxTableRows = Options.max_table_rows,
    max_cells: shared.MaxCells = Options.max_cells,
    timezone: shared.Timezone = None,
    operator: shared.Operator = None,
    date_order: shared.DateOrderOption = None,
) -> None:
    """Serve a SPARQL endpoint, and a workbench for the browser."""
    for module in ("flask", "waitress"):
        require(module, extra="web", purpose="serve")
    from maiml_rdf.web import server
    from maiml_rdf.web.settings import Settings

    lake = None if paths and lake == os.environ.get("MAIML_RDF_LAKE") else lake
    if bool(lake) == bool(paths):
        raise MaimlError("name either a lake with --lake LAKE, or files with --from PATH")
    with ExitStack() as stack:
        # Ended like Ctrl-C, so that the workers and the scratch folder go too.
        previous = signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        stack.callback(signal.signal, signal.SIGTERM, previous)
        listener = stack.enter_context(server.listen(host, port, token))
        folder = tempfile.TemporaryDirectory(prefix="maiml-rdf-", ignore_cleanup_errors=True)
        scratch = Path(stack.enter_context(folder))
        # Workers are processes, which cannot share a lake in memory.
        location = lake or str(scratch / "lake")
        with opened(location, thesaurus) as repository:
            if curate and not (repository.thesaurus.folder if lake else thesaurus):
                raise MaimlError("--curate has nowhere to keep decisions; give --thesaurus FOLDER")
            title = ", ".join(map(shown, paths)) if paths else repository.backend.name
            if paths and not ingest_aloud(repository, paths, shared.reading_options(context)).added:
                raise InputError(title, "no document could be read")
            repository.snapshot()  # a mistyped lake is told now, and not on every page
        settings = Settings(location, title, scratch, thesaurus, curate)
        server.serve(listener, settings, timeout=timeout, token=token, announce=_announce)


def _announce(url: str) -> None:
    tell(f"Workbench: {url}\nSPARQL:    {url}sparql\nPress Ctrl-C to stop.")
