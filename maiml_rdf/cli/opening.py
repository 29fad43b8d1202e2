"""Opening the lake that a command names, and showing how an ingest goes."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.base.urls import shown
from maiml_rdf.errors import InputError, MaimlError


def chosen_lake(lake: str | None, paths: Sequence[str] | None, usage: str) -> str | None:
    """None if the command is to work on ``paths``, which win over ``MAIML_RDF_LAKE``."""
    if not lake and not paths:
        raise MaimlError(f"name a lake with --lake LAKE, or files with {usage}")
    if paths and lake and lake != os.environ.get("MAIML_RDF_LAKE"):
        raise MaimlError(f"give --lake LAKE or {usage}, not both")
    return None if paths else lake


@contextmanager
def lake_or_files(
    location: str | None, paths: Sequence[str] | None, thesaurus: Path | None, options: Options
) -> Iterator["maiml_rdf.Lake"]:
    """For ``--lake`` or ``--from``."""
    with maiml_rdf.Lake(chosen_lake(location, paths, "--from PATH"), thesaurus=thesaurus) as lake:
        if paths:
            ingest_some(lake, paths, options)
        yield lake


def ingest_some(
    lake: "maiml_rdf.Lake", paths: Sequence[str], options: Options
) -> "maiml_rdf.IngestReport":
    """Raises `InputError` if no document goes in."""
    with progress_bar() as progress:
        report = lake.ingest(paths, progress=progress, **options.chosen())
    if not report.added:
        raise InputError(", ".join(map(shown, paths)), "no document could be read")
    return report


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None] | None]:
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
