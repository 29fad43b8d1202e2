"""``maiml-rdf lake dump``."""

import sys
from typing import Annotated

import typer

from maiml_rdf.cli import options as shared
from maiml_rdf.cli.app import tell
from maiml_rdf.cli.columns import counted
from maiml_rdf.cli.lakes import opened


def dump(
    lake: shared.LakeOption,
    output: shared.Output = None,
    thesaurus: shared.ThesaurusFolder = None,
    attachments: Annotated[bool, typer.Option(help="Include the other files of bundles.")] = True,
    named_graphs: Annotated[
        bool,
        typer.Option(
            "--named-graphs", help="Name the graphs of the thesaurus, ontology and catalogue too."
        ),
    ] = False,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="For the description.")] = None,
    license: Annotated[str | None, typer.Option(metavar="IRI", help="For the description.")] = None,
) -> None:
    """Write the whole lake as N-Quads, which any store loads and `ingest` reads back.

    An OUT that ends in .gz is compressed.
    """
    from maiml_rdf.lake.dump.writing import dump_lake

    with opened(lake, thesaurus) as repository:
        report = dump_lake(
            repository.snapshot(),
            repository.thesaurus.folder,
            sys.stdout.buffer
            if output is None or str(output) == shared.STANDARD_STREAM
            else output,
            attachments=attachments,
            named_graphs=named_graphs,
            title=title,
            license=license,
        )
    left_out = f"; {counted(report.attachments_left_out, 'attachment')} left out"
    tell(
        f"dumped {counted(report.documents, 'document')}"
        + (f" and {counted(report.attachments, 'attachment')}" if report.attachments else "")
        + (left_out if report.attachments_left_out else "")
    )
