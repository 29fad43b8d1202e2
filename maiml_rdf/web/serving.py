"""Serving a lake, from the first check to the last scratch file."""

import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from maiml_rdf import Lake
from maiml_rdf.base.extras import require
from maiml_rdf.base.options import Location
from maiml_rdf.errors import MaimlError
from maiml_rdf.web.settings import HOST, PORT, TIMEOUT, Settings

Filling = Callable[[Lake], str]
"""Puts files into a passing lake, and says what the pages are to call it."""


def serve(
    lake: Location,
    *,
    thesaurus: Location | None = None,
    host: str = HOST,
    port: int = PORT,
    token: str | None = None,
    timeout: float = TIMEOUT,
    curate: bool = False,
) -> None:
    """Serve a SPARQL endpoint and the workbench until Ctrl-C. Needs the extra ``web``.

    ``lake`` is a folder or a server's URL. The workers are processes that import the main module
    anew, so a script calls this under ``if __name__ == "__main__"``.
    """
    folder = None if thesaurus is None else Path(thesaurus)
    serve_lake(
        os.fspath(lake), folder, host=host, port=port, token=token, timeout=timeout, curate=curate
    )


def serve_lake(
    lake: str | Filling,
    thesaurus: Path | None,
    *,
    host: str,
    port: int,
    token: str | None,
    timeout: float,
    curate: bool,
) -> None:
    for module in ("flask", "waitress", "PIL"):
        require(module, extra="web", purpose="serve")
    from maiml_rdf.web import listening

    with (
        listening.listen(host, port, token) as listener,
        tempfile.TemporaryDirectory(prefix="maiml-rdf-", ignore_cleanup_errors=True) as scratch,
    ):
        # Workers are processes, which cannot share a lake in memory.
        location = str(Path(scratch, "lake")) if callable(lake) else lake
        with Lake(location, thesaurus=thesaurus) as opened:
            if curate and not (thesaurus if callable(lake) else opened.thesaurus.folder):
                raise MaimlError("--curate has nowhere to keep decisions; give --thesaurus FOLDER")
            title = lake(opened) if callable(lake) else opened.name
            opened.query("ASK {}")  # a mistyped lake or thesaurus is told now, not on every page
        settings = Settings(location, title, Path(scratch), thesaurus, curate)
        listening.serve(listener, settings, timeout=timeout, token=token, announce=_announce)


def _announce(url: str) -> None:
    print(f"Workbench: {url}\nSPARQL:    {url}sparql\nPress Ctrl-C to stop.", file=sys.stderr)
