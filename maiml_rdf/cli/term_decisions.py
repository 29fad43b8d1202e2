"""The ``terms`` commands that change a lake's thesaurus."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from maiml_rdf.cli import term_reports as reports
from maiml_rdf.cli.output import emit, tell
from maiml_rdf.cli.shared_options import Encoding, LakeOption, ThesaurusFolder
from maiml_rdf.cli.term_commands import Words, opened_thesaurus, terms
from maiml_rdf.terms.mappings import IMPORT_CONFIDENCE, Match

TermName = Annotated[str, typer.Argument(metavar="TERM", help="A vendor's term.")]
Target = Annotated[str, typer.Argument(metavar="TARGET", help="A concept, or another term.")]
Spelling = Annotated[str, typer.Argument(metavar="SPELLING", help="As the files write it.")]
Author = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Who decides. Default: MAIML_RDF_AUTHOR, else your login."),
]
Comment = Annotated[str, typer.Option("--comment", "-m", metavar="TEXT", help="Why.")]
Force = Annotated[bool, typer.Option("--force", help="Go on despite what `terms check` finds.")]
Parent = Annotated[
    str | None,
    typer.Option("--under", metavar="PARENT", help="Only where TERM is nested in this key."),
]
Value = Annotated[
    str | None, typer.Option(metavar="TEXT", help="Speak of this one value of TERM instead.")
]
ConceptName = Annotated[str, typer.Argument(metavar="CONCEPT", help="Its name or label.")]
Label = Annotated[str | None, typer.Option(metavar="TEXT", help="In English.")]
JapaneseLabel = Annotated[str | None, typer.Option(metavar="TEXT", help="In Japanese.")]
Broader = Annotated[str | None, typer.Option(metavar="CONCEPT", help="The concept above it.")]
Kind = Annotated[
    str | None, typer.Option(metavar="KIND", help="Such as Time. Units are checked against it.")
]


@terms.command("map")
def map_(
    term: TermName,
    target: Target,
    lake: LakeOption,
    match: Annotated[
        Match,
        typer.Option(help="Tables and queries use only exact ones. broad means TARGET is broader."),
    ] = Match.exact,
    under: Parent = None,
    unit: Annotated[
        str | None,
        typer.Option("--unit", metavar="UNIT", help="The unit of its values, whatever files say."),
    ] = None,
    about: Annotated[
        str | None,
        typer.Option(metavar="THING", help="The element or compound that its values are about."),
    ] = None,
    comment: Comment = "",
    author: Author = None,
    force: Force = False,
    folder: ThesaurusFolder = None,
) -> None:
    """Match a term to a concept or another term.

    \b
    Example:
      maiml-rdf terms map Value TubeVoltage --under Tube --unit kV --lake lab
    """
    with opened_thesaurus(lake, folder) as thesaurus:
        row = thesaurus.map(
            term,
            target,
            match,
            under=under,
            unit=unit,
            about=about,
            author=author,
            comment=comment,
            force=force,
        )
        emit(reports.rows("recorded", [row], thesaurus.shortener()))


@terms.command()
def map_value(
    term: TermName,
    text: Annotated[str, typer.Argument(metavar="TEXT", help="The value, as files write it.")],
    target: Annotated[
        str, typer.Argument(metavar="TARGET", help="A controlled value, or a technique.")
    ],
    lake: LakeOption,
    comment: Comment = "",
    author: Author = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Say what one coded value of a term stands for.

    \b
    Example:
      maiml-rdf terms map-value GasCode 2 helium --lake lab
    """
    with opened_thesaurus(lake, folder) as thesaurus:
        row = thesaurus.map_value(term, text, target, author=author, comment=comment)
        emit(reports.rows("recorded", [row], thesaurus.shortener()))


@terms.command()
def reject(
    term: TermName,
    target: Target,
    lake: LakeOption,
    match: Annotated[
        Match | None, typer.Option(help="Default: the match in force, else exact.")
    ] = None,
    under: Parent = None,
    value: Value = None,
    comment: Comment = "",
    author: Author = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Say that a match does not hold, shipped or suggested.

    \b
    Example:
      maiml-rdf terms reject DetTemp DetectorTemperature -m housing --lake lab
    """
    with opened_thesaurus(lake, folder) as thesaurus:
        row = thesaurus.reject(
            term, target, match, under=under, value=value, author=author, comment=comment
        )
        emit(reports.rows("recorded", [row], thesaurus.shortener()))


@terms.command()
def skip(
    names: Annotated[list[str], typer.Argument(metavar="TERM...", help="Vendors' terms.")],
    lake: LakeOption,
    comment: Comment = "",
    author: Author = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Say that terms have no concept, and need no decision.

    \b
    Example:
      maiml-rdf terms skip StigX PlasmaClean --lake lab
    """
    with opened_thesaurus(lake, folder) as thesaurus:
        rows = thesaurus.skip(*names, author=author, comment=comment)
        emit(reports.rows("recorded", rows, thesaurus.shortener()))


@terms.command()
def accept(
    lake: LakeOption,
    min_confidence: Annotated[
        float, typer.Option(min=0, max=1, metavar="N", help="From 0 to 1; 0.8 is high.")
    ],
    words: Words = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show what it would do.")] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask at a terminal.")] = False,
    author: Author = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Record the suggestions that are sure enough.

    At a terminal, it shows them and asks first. `terms undo` takes all of them back.

    \b
    Example:
      maiml-rdf terms accept dunlin --min-confidence 0.9 --lake lab
    """
    with opened_thesaurus(lake, folder) as thesaurus:
        short = thesaurus.shortener()
        take = partial(
            thesaurus.accept, " ".join(words or ()), min_confidence=min_confidence, author=author
        )
        asks = sys.stdin.isatty() and not (yes or dry_run)
        outcome = take(dry_run=dry_run or asks)
        verb = "would record" if dry_run or asks else "recorded"
        emit(reports.accepted(verb, outcome.mappings, short))
        for row, reason in outcome.passed_over.items():
            tell(f"passed over: {row.describe(short)}, because {reason}")
        if not outcome.mappings:
            tell(
                "note: there is nothing to accept; `terms suggest` shows the less sure suggestions"
            )
        elif asks and typer.confirm("Record these?", err=True):
            emit(f"mappings added: {len(take(only=outcome.mappings).mappings):,}\n")


@terms.command()
def unmap(
    term: TermName,
    lake: LakeOption,
    target: Annotated[str | None, typer.Argument(metavar="[TARGET]", help="Default: all.")] = None,
    under: Parent = None,
    value: Value = None,
    author: Author = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Remove what the lake has decided about a term.

    \b
    Example:
      maiml-rdf terms unmap GunHV --lake lab
    """
    with opened_thesaurus(lake, folder) as thesaurus:
        rows = thesaurus.unmap(term, target, under=under, value=value, author=author)
        emit(reports.rows("removed", rows, thesaurus.shortener()))


@terms.command()
def undo(
    lake: LakeOption,
    decision: Annotated[
        str | None, typer.Argument(metavar="[ID]", help="From `terms history`. Default: the last.")
    ] = None,
    author: Author = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Take back a decision, and restore what it replaced.

    \b
    Example:
      maiml-rdf terms undo --lake lab
    """
    with opened_thesaurus(lake, folder) as thesaurus:
        emit(f"undone: {thesaurus.undo(decision, author=author).summary}\n")


@terms.command()
def add_concept(
    name: Annotated[str, typer.Argument(metavar="NAME", help="PurgeTime gives lab:PurgeTime.")],
    lake: LakeOption,
    label: Label = None,
    japanese_label: JapaneseLabel = None,
    other_label: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="A synonym; may repeat.")
    ] = None,
    definition: Annotated[str, typer.Option(metavar="TEXT", help="What it means.")] = "",
    broader: Broader = None,
    quantity_kind: Kind = None,
    comment: Comment = "",
    author: Author = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Add a concept of the lab's own.

    \b
    Example:
      maiml-rdf terms add-concept PurgeTime --quantity-kind Time --lake lab
    """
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
def edit_concept(
    name: ConceptName,
    lake: LakeOption,
    label: Label = None,
    japanese_label: JapaneseLabel = None,
    add_label: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="A synonym to add; may repeat.")
    ] = None,
    remove_label: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="A synonym to remove; may repeat.")
    ] = None,
    definition: Annotated[str | None, typer.Option(metavar="TEXT", help="What it means.")] = None,
    broader: Broader = None,
    quantity_kind: Kind = None,
    comment: Comment = "",
    author: Author = None,
    force: Force = False,
    folder: ThesaurusFolder = None,
) -> None:
    """Change a lab's concept, or add a label to any concept.

    An empty text removes that part.

    \b
    Example:
      maiml-rdf terms edit-concept PurgeTime --add-label Flush --lake lab
    """
    with opened_thesaurus(lake, folder) as thesaurus:
        concept = thesaurus.edit_concept(
            name,
            label=label,
            japanese_label=japanese_label,
            add_labels=add_label or (),
            remove_labels=remove_label or (),
            definition=definition,
            broader=broader,
            quantity_kind=quantity_kind,
            author=author,
            comment=comment,
            force=force,
        )
        emit(f"edited: {thesaurus.shortener()(concept.iri)}\n")


@terms.command()
def deprecate(
    name: ConceptName,
    lake: LakeOption,
    replaced_by: Annotated[
        str | None, typer.Option(metavar="CONCEPT", help="Its mappings and names go to this one.")
    ] = None,
    comment: Comment = "",
    author: Author = None,
    force: Force = False,
    folder: ThesaurusFolder = None,
) -> None:
    """Close a lab's concept to new mappings.

    \b
    Example:
      maiml-rdf terms deprecate PurgeTime --replaced-by FlushTime --lake lab
    """
    with opened_thesaurus(lake, folder) as thesaurus:
        concept = thesaurus.deprecate_concept(
            name, replaced_by=replaced_by, author=author, comment=comment, force=force
        )
        emit(f"deprecated: {thesaurus.shortener()(concept.iri)}\n")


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
    """Teach the lake a spelling of a unit.

    \b
    Example:
      maiml-rdf terms add-unit nanoamp nA --lake lab
    """
    with opened_thesaurus(lake, folder) as thesaurus:
        thesaurus.add_unit(spelling, unit, author=author, comment=comment, force=force)
    emit(f"recorded: {spelling} is read as {unit}\n")


@terms.command()
def remove_unit(
    spelling: Spelling, lake: LakeOption, author: Author = None, folder: ThesaurusFolder = None
) -> None:
    """Forget a spelling that was taught.

    \b
    Example:
      maiml-rdf terms remove-unit nanoamp --lake lab
    """
    with opened_thesaurus(lake, folder) as thesaurus:
        thesaurus.remove_unit(spelling, author=author)
    emit(f"removed: {spelling}\n")


@terms.command("import")
def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="SSSOM, SKOS or OWL.")],
    lake: LakeOption,
    encoding: Encoding = None,
    min_confidence: Annotated[
        float, typer.Option(min=0, max=1, metavar="N", help="Hold back rows that are less sure.")
    ] = IMPORT_CONFIDENCE,
    author: Author = None,
    force: Force = False,
    folder: ThesaurusFolder = None,
) -> None:
    """Take in mappings or concepts that others published.

    \b
    Example:
      maiml-rdf terms import theirs.sssom.tsv --lake lab
    """
    with opened_thesaurus(lake, folder) as thesaurus:
        counts = thesaurus.import_file(
            file, encoding=encoding, min_confidence=min_confidence, author=author, force=force
        )
    emit(reports.imported(counts))
