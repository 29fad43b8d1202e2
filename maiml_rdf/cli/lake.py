"""``maiml-rdf ingest`` and ``maiml-rdf lake``."""

from dataclasses import asdict
from typing import Annotated

import typer

from maiml_rdf.base.options import Options
from maiml_rdf.base.wording import counted
from maiml_rdf.cli import options as shared
from maiml_rdf.cli.app import FINDINGS, app, command_group
from maiml_rdf.cli.columns import aligned
from maiml_rdf.cli.dump import dump
from maiml_rdf.cli.lakes import ingest_aloud, opened
from maiml_rdf.cli.output import as_json, emit, format_for, printable
from maiml_rdf.cli.reading import makes_graphs

lake_commands = command_group("See what a lake holds, take files out, or dump it.")
app.add_typer(lake_commands, name="lake")


@app.command()
@makes_graphs
def ingest(
    options: Options,
    paths: Annotated[
        list[str],
        typer.Argument(metavar="PATH...", help="Files, bundles, folders, URLs and dumps."),
    ],
    lake: shared.LakeOption,
    strict: Annotated[
        bool, typer.Option("--strict", help="Refuse files that `validate` would fail.")
    ] = False,
    thesaurus: shared.ThesaurusFolder = None,
    scheduler: shared.Scheduler = None,
    update_url: Annotated[
        str | None, typer.Option(metavar="URL", help="A server's URL for SPARQL Update.")
    ] = None,
    graph_store_url: Annotated[
        str | None, typer.Option(metavar="URL", help="A server's URL for the Graph Store Protocol.")
    ] = None,
) -> None:
    """Put files into a lake, making it if need be.

    Unchanged files are passed over, and a changed file replaces its old graph.
    """
    with opened(lake, thesaurus, update_url, graph_store_url) as repository:
        report = ingest_aloud(repository, paths, options, strict=strict, scheduler=scheduler)
    print(report)
    if report.refused:
        raise typer.Exit(FINDINGS)


@lake_commands.command()
def status(
    lake: shared.LakeOption,
    files: Annotated[bool, typer.Option("--files", help="List every file, as JSON does.")] = False,
    format: shared.TextOrJson = None,
    output: shared.Output = None,
) -> None:
    """Count a lake's files and documents, by vendor."""
    from maiml_rdf.lake.status import documents_by_vendor, list_files
    from maiml_rdf.rdf.labels import short_iri

    with opened(lake) as repository:
        held = list_files(repository.backend.snapshot())
    vendors = documents_by_vendor(held)
    documents = len({file.graph for file in held})
    if (format or format_for(output, shared.ReportFormat.text)) == "json":
        listing = {"documents": documents, "vendors": vendors, "files": list(map(asdict, held))}
        emit(as_json(listing), output)
        return
    paths = len({file.path for file in held})
    text = f"{counted(documents, 'document')} from {counted(paths, 'file')}\n"
    if files:
        rows = [[short_iri(file.graph), ", ".join(file.vendors), file.path] for file in held]
        text += "\n" + aligned(("graph", "vendor", "path"), rows, widest=4096)
    elif held:
        rows = [[name or "(none)", f"{count:,}"] for name, count in sorted(vendors.items())]
        text += "\n" + aligned(("vendor", "documents"), rows)
    emit(text, output)


@lake_commands.command()
def remove(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="A path, a folder, a file name or a graph name."),
    ],
    lake: shared.LakeOption,
) -> None:
    """Take files out of a lake. The files themselves are left alone."""
    with opened(lake) as repository:
        for path in repository.remove(files):
            print(printable(f"removed {path}"))


lake_commands.command()(dump)
