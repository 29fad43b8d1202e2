"""``maiml-rdf ingest`` and ``maiml-rdf lake``."""

import sys
from collections import Counter
from dataclasses import asdict
from typing import Annotated

import typer

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.base.wording import counted
from maiml_rdf.cli import shared_options as shared
from maiml_rdf.cli.app import FINDINGS, app, command_group
from maiml_rdf.cli.opening import progress_bar
from maiml_rdf.cli.output import aligned, as_json, emit, format_for, printable, tell
from maiml_rdf.cli.shared_options import makes_graphs

lake_commands = command_group(
    "lake", "See what a lake holds, add to it, repair it or dump it.", "lake status --lake lab"
)
app.add_typer(lake_commands)


@app.command()
@makes_graphs
def ingest(
    options: Options,
    paths: Annotated[
        list[str],
        typer.Argument(metavar="PATH...", help="Files, bundles, folders, URLs and dumps."),
    ],
    location: shared.LakeOption,
    lean: Annotated[
        bool, typer.Option("--lean", help="Make a new lake lean: SPARQL sees only readings.")
    ] = False,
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

    Unchanged files are passed over, and a changed file replaces its old graph. A sheet (CSV, TSV
    or xlsx) is read only if you name it, not if it lies in a folder.

    \b
    Example:
      maiml-rdf ingest measurements/ --lake lab
    """
    with (
        maiml_rdf.Lake(
            location, thesaurus=thesaurus, update_url=update_url, graph_store_url=graph_store_url
        ) as lake,
        progress_bar() as progress,
    ):
        report = lake.ingest(
            paths,
            lean=lean,
            strict=strict,
            scheduler=scheduler,
            progress=progress,
            **options.chosen(),
        )
    print(report)


@lake_commands.command()
def status(
    location: shared.LakeOption,
    files: Annotated[bool, typer.Option("--files", help="List every file, as JSON does.")] = False,
    format: shared.TextOrJson = None,
    output: shared.Output = None,
) -> None:
    """Count a lake's files and documents, by vendor.

    \b
    Example:
      maiml-rdf lake status --files --lake lab
    """
    from maiml_rdf.rdf.labels import short_iri

    with maiml_rdf.Lake(location) as lake:
        held, is_lean, added = lake.files(), lake.is_lean, lake.added_graphs()
    by_graph = {file.graph: file.vendors or ("",) for file in held}
    vendors = Counter(vendor for each in by_graph.values() for vendor in each)
    documents = len(by_graph)
    if (format or format_for(output, shared.ReportFormat.text)) == "json":
        listing = {"documents": documents, "vendors": vendors, "files": list(map(asdict, held))}
        emit(as_json(listing | {"lean": is_lean, "added": list(map(asdict, added))}), output)
        return
    paths = len({file.path for file in held})
    text = f"{counted(documents, 'document')} from {counted(paths, 'file')}"
    text += ", in a lean lake\n" if is_lean else "\n"
    if files:
        rows = [[short_iri(file.graph), ", ".join(file.vendors), file.path] for file in held]
        text += "\n" + aligned(("graph", "vendor", "path"), rows, widest=4096)
    elif held:
        rows = [[name or "(none)", f"{count:,}"] for name, count in sorted(vendors.items())]
        text += "\n" + aligned(("vendor", "documents"), rows)
    if added:
        rows = [[each.name, f"{each.triples:,}", each.path] for each in added]
        text += "\n" + aligned(("added graph", "triples", "path"), rows, widest=4096)
    emit(text, output)


@lake_commands.command()
def add(
    file: Annotated[str, typer.Argument(metavar="FILE", help="RDF, in any of its syntaxes.")],
    location: shared.LakeOption,
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="A word or an IRI. Default: the file's name."),
    ] = None,
) -> None:
    """Keep a lab's own triples in a lake, as a named graph.

    Queries see the graph, and dumps carry it. Adding under the same name again replaces it.

    \b
    Example:
      maiml-rdf lake add suppliers.ttl --lake lab
    """
    with maiml_rdf.Lake(location) as lake:
        added = lake.add(file, name=name)
    print(printable(f"added {counted(added.triples, 'triple')} as <{added.graph}>"))


@lake_commands.command()
def remove(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="A path, a folder, a file name or a graph name."),
    ],
    location: shared.LakeOption,
) -> None:
    """Take files out of a lake. The files themselves are left alone.

    \b
    Example:
      maiml-rdf lake remove old-run.maiml --lake lab
    """
    with maiml_rdf.Lake(location) as lake:
        for path in lake.remove(files):
            print(printable(f"removed {path}"))


@lake_commands.command()
def rebuild(
    location: shared.LakeOption,
    lean: Annotated[
        bool | None,
        typer.Option(
            "--lean/--full", help="Load only readings for SPARQL, or the files' graphs too."
        ),
    ] = None,
) -> None:
    """Make a lake's index and SPARQL store again.

    They are made from the lake's own copies, so the files need not be there any more.

    \b
    Example:
      maiml-rdf lake rebuild --lake lab --lean
    """
    with maiml_rdf.Lake(location) as lake:
        damaged = lake.rebuild(lean=lean)
        documents = counted(len({file.graph for file in lake.files()}) - len(damaged), "document")
        print(f"rebuilt as a {'lean' if lake.is_lean else 'full'} lake of {documents}")
    if damaged:
        raise typer.Exit(FINDINGS)


@lake_commands.command()
def dump(
    location: shared.LakeOption,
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
    view: Annotated[
        str | None,
        typer.Option(
            metavar="sosa|FILE.rq", help="Write only the graph that this CONSTRUCT query makes."
        ),
    ] = None,
    base: Annotated[
        str | None, typer.Option(metavar="IRI", help="Begin the IRIs of a view with this.")
    ] = None,
) -> None:
    """Write the whole lake as N-Quads, or a view of it.

    Any store loads a dump, and `ingest` reads it back. A view is Turtle, unless the name of OUT
    asks for another syntax. An OUT that ends in .gz is compressed.

    \b
    Examples:
      maiml-rdf lake dump --lake lab -o lab.nq.gz
      maiml-rdf lake dump --lake lab --view sosa -o lab.ttl
    """
    with maiml_rdf.Lake(location, thesaurus=thesaurus) as lake:
        report = lake.dump(
            output or sys.stdout.buffer,
            attachments=attachments,
            named_graphs=named_graphs,
            title=title,
            license=license,
            view=view,
            base=base,
        )
    if view is not None:
        tell(f"wrote a view of {counted(report.documents, 'document')}")
        return
    left_out = f"; {counted(report.attachments_left_out, 'attachment')} left out"
    tell(
        f"dumped {counted(report.documents, 'document')}"
        + (f" and {counted(report.attachments, 'attachment')}" if report.attachments else "")
        + (left_out if report.attachments_left_out else "")
    )
