"""``maiml-rdf serve``."""

import signal
import sys
from typing import Annotated

import typer

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.base.urls import shown
from maiml_rdf.cli import shared_options as shared
from maiml_rdf.cli.app import app
from maiml_rdf.cli.opening import chosen_lake, ingest_some
from maiml_rdf.cli.shared_options import makes_graphs
from maiml_rdf.web.settings import HOST, PORT, TIMEOUT


@app.command()
@makes_graphs
def serve(
    options: Options,
    lake: shared.OptionalLake = None,
    paths: shared.From = None,
    thesaurus: shared.ThesaurusFolder = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any that is free.")
    ] = PORT,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Beyond loopback it needs --token.")
    ] = HOST,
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
    ] = TIMEOUT,
    curate: Annotated[
        bool, typer.Option("--curate", help="Let the Curation page write to the thesaurus.")
    ] = False,
) -> None:
    """Serve a SPARQL endpoint, and a workbench for the browser.

    \b
    Example:
      maiml-rdf serve --lake lab --curate
    """
    from maiml_rdf.web.serving import serve_lake

    def fill(passing: "maiml_rdf.Lake") -> str:
        ingest_some(passing, paths or (), options)
        return ", ".join(map(shown, paths or ()))

    served = chosen_lake(lake, paths, "--from PATH") or fill
    # Ended like Ctrl-C, so that the workers and the scratch folder go too.
    previous = signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        serve_lake(
            served, thesaurus, host=host, port=port, token=token, timeout=timeout, curate=curate
        )
    finally:
        signal.signal(signal.SIGTERM, previous)
