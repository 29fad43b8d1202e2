"""``maiml-rdf verify``."""

import json
import os
import sys
from collections import Counter
from dataclasses import asdict
from enum import StrEnum
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from maiml_rdf.cli.app import COULD_NOT_RUN, FINDINGS, app
from maiml_rdf.cli.columns import one_line
from maiml_rdf.cli.lakes import opened
from maiml_rdf.cli.options import STANDARD_STREAM, Encoding, OptionalLake
from maiml_rdf.errors import InputError, MaimlError

if TYPE_CHECKING:
    from maiml_rdf.integrity.checks import Check

_WORDS = {"intact": "intact", "changed": "changed", "unchecked": "could not be checked"}
_WIDEST = 1_000


class Format(StrEnum):
    text = "text"
    json = "json"


@app.command()
def verify(
    paths: Annotated[
        list[str] | None,
        typer.Argument(metavar="PATH...", help="Files, bundles, folders, or - for standard input."),
    ] = None,
    lake: OptionalLake = None,
    trust: Annotated[
        list[Path] | None,
        typer.Option(metavar="CERT", help="Certificate of a signer or authority; may repeat."),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Also exit 1 if anything could not be checked.")
    ] = False,
    format: Annotated[Format, typer.Option(help="How to print the results.")] = Format.text,
    encoding: Encoding = None,
) -> None:
    """Check signatures, attachments, and chain and parent links.

    Each result is intact, changed, or could not be checked. Exit status: 1 if anything has
    changed, else 2 if a file cannot be read, else 0.
    """
    if paths and lake and lake != os.environ.get("MAIML_RDF_LAKE"):
        raise MaimlError("give files or --lake, not both")
    if paths:
        from maiml_rdf.integrity import verifying

        sources = [sys.stdin.buffer if path == STANDARD_STREAM else path for path in paths]
        checks = verifying.verify(*sources, trust=trust or (), encoding=encoding)
    elif lake:
        from maiml_rdf.lake.verifying import verify_lake

        with opened(lake) as repository:
            checks = verify_lake(repository.backend.snapshot(), trust or ())
    else:
        raise MaimlError("name files, bundles or folders, or a lake with --lake LAKE")
    if not checks:
        raise InputError(", ".join(paths or [lake or ""]), "holds no MaiML file")
    if format is Format.json:
        print(json.dumps([asdict(check) for check in checks], indent=2, ensure_ascii=False))
    else:
        _print_text(checks)
    if any(c.status == "changed" or (strict and c.status != "intact") for c in checks):
        raise typer.Exit(FINDINGS)
    if any(check.kind == "file" for check in checks):
        raise typer.Exit(COULD_NOT_RUN)


def _print_text(checks: "list[Check]") -> None:
    for file, own in groupby(checks, lambda check: check.file):
        print(one_line(file, _WIDEST))
        for check in own:
            subject = f"{check.kind} {check.target}".strip()
            place = f" (line {check.line})" if check.line and check.status != "intact" else ""
            result = f"{_WORDS[check.status]}: {subject}{place}: {check.reason}"
            print(f"  {one_line(result, _WIDEST)}")
    counts = Counter[str](check.status for check in checks)
    print(
        ", ".join(f"{counts[status]:,} {_WORDS[status]}" for status in _WORDS if status in counts)
    )
