"""``maiml-rdf verify``."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

import maiml_rdf
from maiml_rdf.cli import shared_options as shared
from maiml_rdf.cli.app import COULD_NOT_RUN, FINDINGS, app
from maiml_rdf.cli.opening import chosen_lake
from maiml_rdf.cli.output import as_json, emit, format_for, one_line, refuse_overwriting
from maiml_rdf.cli.shared_options import Encoding
from maiml_rdf.errors import InputError

_WORDS = {"intact": "intact", "changed": "changed", "unchecked": "could not be checked"}


@app.command()
def verify(
    paths: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PATH]...", help="Files, bundles, folders, or - for standard input."
        ),
    ] = None,
    location: shared.OptionalLake = None,
    trust: Annotated[
        list[Path] | None,
        typer.Option(metavar="CERT", help="Certificate of a signer or authority; may repeat."),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Also exit 1 if anything could not be checked.")
    ] = False,
    format: shared.TextOrJson = None,
    output: shared.Output = None,
    encoding: Encoding = None,
) -> None:
    """Check signatures, attachments, and chain and parent links.

    Each result is intact, changed, or could not be checked. Exit status: 1 if anything has
    changed, else 2 if a file cannot be read, else 0.

    \b
    Example:
      maiml-rdf verify received/ --trust partner.crt --strict
    """
    location = chosen_lake(location, paths, "PATH...")
    refuse_overwriting(output, [*(paths or ()), *(trust or ())])
    if paths:
        sources = map(shared.path_or_stdin, paths)
        checks = maiml_rdf.verify(*sources, trust=trust or (), encoding=encoding)
    else:
        with maiml_rdf.Lake(location) as lake:
            checks = lake.verify(trust=trust or ())
    if not checks:
        raise InputError(", ".join(paths or [location or ""]), "holds no MaiML file")
    if (format or format_for(output, shared.ReportFormat.text)) == "json":
        emit(as_json([asdict(check) for check in checks]), output)
    else:
        emit("".join(f"{line}\n" for line in _lines(checks)), output)
    if any(c.status == "changed" or (strict and c.status != "intact") for c in checks):
        raise typer.Exit(FINDINGS)
    if any(check.kind == "file" for check in checks):
        raise typer.Exit(COULD_NOT_RUN)


def _lines(checks: "list[maiml_rdf.Check]") -> Iterator[str]:
    for file, own in groupby(checks, lambda check: check.file):
        yield one_line(file)
        for check in own:
            subject = f"{check.kind} {check.target}".strip()
            place = f" (line {check.line})" if check.line and check.status != "intact" else ""
            result = f"{_WORDS[check.status]}: {subject}{place}: {check.reason}"
            yield f"  {one_line(result)}"
    counts = Counter[str](check.status for check in checks)
    yield ", ".join(f"{counts[status]:,} {_WORDS[status]}" for status in _WORDS if status in counts)
