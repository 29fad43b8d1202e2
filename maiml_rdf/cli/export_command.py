"""``maiml-rdf export``."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.base.wording import counted, first_few
from maiml_rdf.cli import shared_options as shared
from maiml_rdf.cli.app import app
from maiml_rdf.cli.disclosure import (
    Certificate,
    NoAttachments,
    OnlyAttachments,
    ask_for_passphrase,
    attachments_kept,
)
from maiml_rdf.cli.opening import lake_or_files
from maiml_rdf.cli.output import as_json, one_line, refuse_overwriting, tell
from maiml_rdf.cli.query_command import read_query
from maiml_rdf.cli.shared_options import makes_graphs
from maiml_rdf.errors import InputError

_NAMES_SHOWN = 6


@app.command()
@makes_graphs
def export(
    options: Options,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="OUT", help="A folder, a .zip, or a .maiml for one document."
        ),
    ],
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE]...", help="Only these files of the lake, by name or path."),
    ] = None,
    location: shared.OptionalLake = None,
    paths: shared.From = None,
    thesaurus: shared.ThesaurusFolder = None,
    where: Annotated[
        str | None,
        typer.Option(metavar="QUERY", help="Only documents in which this SPARQL binds a node."),
    ] = None,
    harmonize: Annotated[
        bool, typer.Option("--harmonize", help="Rewrite mapped keys to the common concepts.")
    ] = False,
    to: Annotated[
        str | None, typer.Option(metavar="VENDOR", help="Harmonize to this vendor's terms instead.")
    ] = None,
    convert_units: Annotated[
        bool, typer.Option("--convert-units", help="Harmonize units too: to SI, or the vendor's.")
    ] = False,
    units: Annotated[
        list[str] | None,
        typer.Option("--unit", metavar="CONCEPT:UNIT", help="Harmonize to this unit; may repeat."),
    ] = None,
    drop_namespaces: Annotated[
        list[str] | None,
        typer.Option(
            "--drop-namespace",
            metavar="IRI",
            help="Remove the terms of this namespace or prefix; may repeat.",
        ),
    ] = None,
    attachments: OnlyAttachments = None,
    no_attachments: NoAttachments = False,
    merge: Annotated[bool, typer.Option("--merge", help="Write one document from all.")] = False,
    sign: Annotated[
        Path | None, typer.Option(metavar="KEY", help="Sign each document with this file's key.")
    ] = None,
    cert: Certificate = None,
    format: Annotated[
        shared.ReportFormat, typer.Option(help="How to print the report.")
    ] = shared.ReportFormat.text,
) -> None:
    """Write MaiML from a lake: as it was, translated or merged.

    An unchanged document keeps its canonical XML and its signature. A changed one is a revision,
    with a new UUID and its source as its parent.

    \b
    Examples:
      maiml-rdf export --lake lab --harmonize -o common
      maiml-rdf export --lake lab run.maiml --drop-namespace ours -o public
    """
    query = None if where is None else read_query(where, options.encoding)[0]
    units_by_concept = dict(map(_concept_and_unit, units or ()))
    path = shared.local_output(output)
    refuse_overwriting(path, [*(paths or ()), sign, cert])
    with lake_or_files(location, paths, thesaurus, options) as lake:
        exported = lake.export(
            path or sys.stdout.buffer,
            where=query,
            files=files or None,
            harmonize=harmonize,
            to=to,
            convert_units=convert_units,
            units=units_by_concept,
            drop_namespaces=drop_namespaces or (),
            attachments=attachments_kept(attachments, no_attachments),
            merge=merge,
            sign=sign,
            cert=cert,
            passphrase=ask_for_passphrase,
        )
        say = print if path else tell
        if format == "json":
            say(as_json([asdict(each) for each in exported]).rstrip())
        else:
            for line in _report(exported, merged=merge, signed=sign is not None):
                say(one_line(line))
        if not exported:
            tell("warning: no document matches, so nothing was written")


def _concept_and_unit(argument: str) -> tuple[str, str]:
    concept, _, unit = argument.rpartition(":")
    if not concept or not unit:
        raise InputError(argument, "is not CONCEPT:UNIT, such as AcceleratingVoltage:kV")
    return concept, unit


def _report(exported: "list[maiml_rdf.Exported]", *, merged: bool, signed: bool) -> Iterator[str]:
    left: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for each in exported:
        state = "revision" if each.is_changed else "unchanged"
        facts = [f"merged from {counted(len(each.sources), 'document')}" if merged else state]
        if signed:
            facts.append("signed")
        if each.attachments:
            facts.append(counted(len(each.attachments), "attachment"))
        yield f"{each.path}: {', '.join(facts)}"
        for key in each.untranslated:
            left[key.reason][key.term] = key.name
    if left:
        yield "Not translated (--format json lists all):"
    for reason, terms in left.items():
        yield f"  {reason}: {first_few(list(terms.values()), _NAMES_SHOWN)}"
