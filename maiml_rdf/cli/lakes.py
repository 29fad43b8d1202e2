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
from maiml_rdf.cli.app import FINDINGS
from maiml_rdf.errors import InputError, MaimlError, warn_of_refusals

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


def chosen_lake(lake: str | None, paths: Sequence[str] | None, usage: str) -> str | None:
    """None if the command is to work on ``paths``, which win over ``MAIML_RDF_LAKE``."""
    if not lake and not paths:
        raise MaimlError(f"name a lake with --lake LAKE, or files with {usage}")
    if paths and lake and lake != os.environ.get("MAIML_RDF_LAKE"):
        raise MaimlError(f"give --lake LAKE or {usage}, not both")
    return None if paths else lake


@contextmanager
def lake_or_files(
    lake: str | None, paths: Sequence[str] | None, thesaurus: Path | None, options: Options
) -> Iterator["Repository"]:
    """For ``--lake`` or ``--from``. If some file was refused, the command ends with status 1."""
    with opened(chosen_lake(lake, paths, "--from PATH"), thesaurus) as repository:
        report = ingest_some(repository, paths, options) if paths else None
        yield repository
    if report and report.refused:
        raise typer.Exit(FINDINGS)


def ingest_some(repository: "Repository", paths: Sequence[str], options: Options) -> "IngestReport":
    """Raises `InputError` if no document goes in."""
    report = ingest_aloud(repository, paths, options)
    if not report.added:
        raise InputError(", ".join(map(shown, paths)), "no document could be read")
    return report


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
    warn_of_refusals(report.refused)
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
    with progress.Progress("{task.description}", *columns, console=console, transient=True) as bar:
        task = bar.add_task("Reading", total=None)
        yield lambda done, total: bar.update(
            task, description="Reading" if done < total else "Storing", completed=done, total=total
        )
