"""Opening the lake that a command names, and showing how an ingest goes."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from maiml_rdf.base.options import Options
from maiml_rdf.base.urls import shown
from maiml_rdf.cli.app import FINDINGS, tell
from maiml_rdf.errors import InputError, MaimlError

if TYPE_CHECKING:
    from maiml_rdf.lake.ingest import IngestReport, Progress
    from maiml_rdf.lake.repository import Repository


@contextmanager
def opened(
    lake: str | None,
    thesaurus: Path | None = None,
    update_url: str | None = None,
    graph_store_url: str | None = None,
) -> Iterator["Repository"]:
    from maiml_rdf.lake.repository import Repository

    with closing(
        Repository(lake, thesaurus, update_url=update_url, graph_store_url=graph_store_url)
    ) as repository:
        yield repository


@contextmanager
def lake_or_files(
    lake: str | None,
    paths: Sequence[str] | None,
    thesaurus: Path | None = None,
    options: Options | None = None,
) -> Iterator["Repository"]:
    """For ``--lake`` or ``--from``. If some file was refused, the command ends with status 1."""
    if not lake and not paths:
        raise MaimlError("name a lake with --lake LAKE, or files with --from PATH")
    if paths and lake and lake != os.environ.get("MAIML_RDF_LAKE"):
        raise MaimlError("give --lake or --from, not both")
    with opened(None if paths else lake, thesaurus) as repository:
        report = ingest_aloud(repository, paths, options or Options()) if paths else None
        if report and not report.added:
            raise InputError(", ".join(map(shown, paths or ())), "no document could be read")
        yield repository
    if report and report.refused:
        raise typer.Exit(FINDINGS)


def ingest_aloud(
    repository: "Repository",
    paths: Sequence[str],
    options: Options,
    *,
    strict: bool = False,
    scheduler: str | None = None,
) -> "IngestReport":
    with _progress_bar() as progress:
        report = repository.ingest(
            paths, options, strict=strict, progress=progress, scheduler=scheduler
        )
    for error in report.refused:
        tell(f"refused: {error}")
    return report


@contextmanager
def _progress_bar() -> Iterator["Progress | None"]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
    console = Console(stderr=True)
    with progress.Progress("Reading", *columns, console=console, transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
