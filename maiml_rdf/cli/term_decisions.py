"""The ``terms`` commands that change a lake's thesaurus."""

from pathlib import Path
from typing import Annotated

import typer

from maiml_rdf.cli import term_reports as reports
from maiml_rdf.cli.options import Encoding, LakeOption, ThesaurusFolder
from maiml_rdf.cli.output import emit
from maiml_rdf.cli.terms import opened_thesaurus, terms
from maiml_rdf.terms.mappings import Match

TermName = Annotated[str, typer.Argument(metavar="TERM", help="A vendor's term.")]
Target = Annotated[str, typer.Argument(metavar="TARGET", help="A concept, or another term.")]
Spelling = Annotated[str, typer.Argument(metavar="SPELLING", help="As the files write it.")]
Author = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Who decides. Default: MAIML_RDF_AUTHOR, else your login."),
]
Comment = Annotated[str, typer.Option("--comment", "-m", metavar="TEXT", help="Why.")]
Force = Annotated[bool, typer.Option("--force", help="Go on despite what `terms check` finds.")]


@terms.command("map")
def map_(
    term: TermName,
    target: Target,
    lake: LakeOption,
    match: Annotated[
        Match, typer.Option(help="Only exact gives maiml:means. broad: TARGET is the broader.")
    ] = Match.exact,
    comment: Comment = "",
    author: Author = None,
    force: Force = False,
    folder: ThesaurusFolder = None,
) -> None:
    """Match a term to a concept or another term."""
    with opened_thesaurus(lake, folder) as thesaurus:
        row = thesaurus.map(term, target, match, author=author, comment=comment, force=force)
        emit(f"recorded: {row.describe(thesaurus.shortener())}\n")


@terms.command()
def reject(
    term: TermName,
    target: Target,
    lake: LakeOption,
    match: Annotated[
        Match | None, typer.Option(help="Default: the match in force, else exact.")
    ] = None,
    comment: Comment = "",
    author: Author = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Say that a match does not hold, shipped or suggested."""
    with opened_thesaurus(lake, folder) as thesaurus:
        row = thesaurus.reject(term, target, match, author=author, comment=comment)
        emit(f"recorded: {row.describe(thesaurus.shortener())}\n")


@terms.command()
def unmap(
    term: TermName,
    lake: LakeOption,
    target: Annotated[str | None, typer.Argument(metavar="[TARGET]", help="Default: all.")] = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Remove the lake's own matches or rejections of a term."""
    with opened_thesaurus(lake, folder) as thesaurus:
        rows, short = thesaurus.unmap(term, target), thesaurus.shortener()
        emit("".join(f"removed: {row.describe(short)}\n" for row in rows))


@terms.command()
def add_concept(
    name: Annotated[str, typer.Argument(metavar="NAME", help="PurgeTime gives lab:PurgeTime.")],
    lake: LakeOption,
    label: Annotated[str | None, typer.Option(metavar="TEXT", help="In English.")] = None,
    japanese_label: Annotated[str | None, typer.Option(metavar="TEXT", help="In Japanese.")] = None,
    other_label: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="A synonym; may repeat.")
    ] = None,
    definition: Annotated[str, typer.Option(metavar="TEXT", help="What it means.")] = "",
    broader: Annotated[
        str | None, typer.Option(metavar="CONCEPT", help="The concept above it.")
    ] = None,
    quantity_kind: Annotated[
        str | None, typer.Option(metavar="KIND", help="Such as Time. Units are checked against it.")
    ] = None,
    comment: Comment = "",
    author: Author = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Add a concept of the lab's own."""
    with opened_thesaurus(lake, folder) as thesaurus:
        concept = thesaurus.add_concept(
            name,
            label=label,
            japanese_label=japanese_label,
            other_labels=other_label or (),
            definition=definition,
            broader=broader,
            quantity_kind=quantity_kind,
            author=author,
            comment=comment,
        )
        emit(f"added: {thesaurus.shortener()(concept.iri)}\n")


@terms.command()
def add_unit(
    spelling: Spelling,
    unit: Annotated[str, typer.Argument(metavar="UNIT", help="A known unit, such as mL/min.")],
    lake: LakeOption,
    comment: Comment = "",
    author: Author = None,
    force: Force = False,
    folder: ThesaurusFolder = None,
) -> None:
    """Teach the lake a spelling of a unit."""
    with opened_thesaurus(lake, folder) as thesaurus:
        thesaurus.add_unit(spelling, unit, author=author, comment=comment, force=force)
    emit(f"recorded: {spelling} is read as {unit}\n")


@terms.command()
def remove_unit(spelling: Spelling, lake: LakeOption, folder: ThesaurusFolder = None) -> None:
    """Forget a spelling that was taught."""
    with opened_thesaurus(lake, folder) as thesaurus:
        thesaurus.remove_unit(spelling)
    emit(f"removed: {spelling}\n")


@terms.command("import")
def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="SSSOM/TSV, or RDF.")],
    lake: LakeOption,
    encoding: Encoding = None,
    author: Author = None,
    force: Force = False,
    folder: ThesaurusFolder = None,
) -> None:
    """Take in an SSSOM table, or SKOS or OWL: all of it or none."""
    with opened_thesaurus(lake, folder) as thesaurus:
        counts = thesaurus.import_file(file, encoding=encoding, author=author, force=force)
    emit(reports.imported(counts))
