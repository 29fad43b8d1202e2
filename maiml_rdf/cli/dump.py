"""``maiml-rdf lake dump``."""

import sys
from typing import Annotated

import typer

from maiml_rdf.base.wording import counted
from maiml_rdf.cli import options as shared
from maiml_rdf.cli.lakes import opened
from maiml_rdf.cli.output import tell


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
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The dataset's title.")] = None,
    license: Annotated[
        str | None, typer.Option(metavar="IRI", help="The dataset's licence.")
    ] = None,
) -> None:
    """Write the whole lake as N-Quads.

    Any store loads them, and `ingest` reads them back. An OUT that ends in .gz is compressed.
    """
    from maiml_rdf.lake.dump.writing import dump_lake

    with opened(lake, thesaurus) as repository:
        report = dump_lake(
            repository.snapshot(),
            repository.thesaurus.folder,
            output or sys.stdout.buffer,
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
