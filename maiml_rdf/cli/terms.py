"""``maiml-rdf terms``: a curator's whole job."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from maiml_rdf.cli import term_reports as reports
from maiml_rdf.cli.app import FINDINGS, app, command_group, printable, tell
from maiml_rdf.cli.lakes import opened
from maiml_rdf.cli.options import Encoding, LakeOption, Output, ThesaurusFolder, output_stream
from maiml_rdf.terms.mappings import Match
from maiml_rdf.terms.suggestions import LEAST_CONFIDENCE

if TYPE_CHECKING:
    from maiml_rdf.terms.thesaurus import Thesaurus

terms = command_group(
    "See vendors' terms, and map them to common concepts.\n\n"
    "A term or concept is an IRI, a CURIE, or a local name that only one has."
)
app.add_typer(terms, name="terms")


class ListFormat(StrEnum):
    table = "table"
    tsv = "tsv"
    json = "json"


class SuggestionFormat(StrEnum):
    text = "text"
    sssom = "sssom"
    json = "json"


class ExchangeFormat(StrEnum):
    sssom = "sssom"
    skos = "skos"
    owl = "owl"


_FORMAT_OF_SUFFIX = {
    ".ttl": ExchangeFormat.skos,
    ".owl": ExchangeFormat.owl,
    ".rdf": ExchangeFormat.owl,
}

TermName = Annotated[str, typer.Argument(metavar="TERM")]
Target = Annotated[str, typer.Argument(metavar="TARGET", help="A concept, or another term.")]
Spelling = Annotated[str, typer.Argument(metavar="SPELLING", help="As the files write it.")]
Words = Annotated[
    list[str] | None, typer.Argument(metavar="[WORD]...", help="Only those that hold each word.")
]
AnyLake = Annotated[
    str | None,
    typer.Option(
        "--lake", metavar="LAKE", envvar="MAIML_RDF_LAKE", help="Without it: the shipped thesaurus."
    ),
]
Author = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Who decides. Default: MAIML_RDF_AUTHOR, else your login."),
]
Comment = Annotated[str, typer.Option("--comment", "-m", metavar="TEXT", help="Why.")]
Force = Annotated[bool, typer.Option("--force", help="Go on despite what `terms check` finds.")]
Listing = Annotated[ListFormat, typer.Option(help="A table is shortened; the others are whole.")]


@terms.command("list")
def list_(
    lake: LakeOption,
    words: Words = None,
    unmapped: Annotated[bool, typer.Option("--unmapped", help="Only those with no match.")] = False,
    unknown_units: Annotated[
        bool, typer.Option("--unknown-units", help="Only those with a unit that is not known.")
    ] = False,
    coverage: Annotated[
        bool, typer.Option("--coverage", help="Instead, count each vendor's mapped terms.")
    ] = False,
    format: Listing = ListFormat.table,
    output: Output = None,
    folder: ThesaurusFolder = None,
) -> None:
    """List the terms that the lake's files use as keys."""
    if coverage and (words or unmapped or unknown_units):
        raise typer.BadParameter(
            "it counts all terms, and takes no filter", param_hint="--coverage"
        )
    with _opened(lake, folder) as thesaurus:
        if coverage:
            _emit(reports.coverage(thesaurus.coverage(), format), output)
            return
        search = " ".join(words or ())
        found = thesaurus.terms(search, unmapped=unmapped, unknown_units=unknown_units)
        _emit(reports.terms(found, thesaurus.shortener(), format), output)
    if not found:
        tell("no such terms")


@terms.command()
def concepts(
    words: Words = None,
    lake: AnyLake = None,
    format: Listing = ListFormat.table,
    output: Output = None,
    folder: ThesaurusFolder = None,
) -> None:
    """List the concepts, or search their labels and definitions."""
    with _opened(lake, folder) as thesaurus:
        found = thesaurus.concepts(" ".join(words or ()))
        _emit(reports.concepts(found, thesaurus.shortener(), format), output)
    if not found:
        tell("no such concepts; `terms add-concept` adds one")


@terms.command()
def suggest(
    lake: LakeOption,
    words: Words = None,
    min_confidence: Annotated[
        float, typer.Option(min=0, max=1, metavar="N", help="From 0.8 it counts as high.")
    ] = LEAST_CONFIDENCE,
    format: Annotated[
        SuggestionFormat, typer.Option(help="sssom gives a file to review and import.")
    ] = SuggestionFormat.text,
    output: Output = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Suggest concepts for the unmapped terms. Changes nothing."""
    with _opened(lake, folder) as thesaurus:
        found = thesaurus.suggest(" ".join(words or ()), min_confidence=min_confidence)
        if format is SuggestionFormat.sssom:
            _emit(thesaurus.export_suggestions(found), output)
        else:
            _emit(reports.suggestions(found, thesaurus.shortener(), format), output)
    if not found:
        tell("nothing to suggest; `terms list --unmapped` shows what is left")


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
    with _opened(lake, folder) as thesaurus:
        row = thesaurus.map(term, target, match, author=author, comment=comment, force=force)
        _emit(f"recorded: {row.describe(thesaurus.shortener())}\n")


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
    with _opened(lake, folder) as thesaurus:
        row = thesaurus.reject(term, target, match, author=author, comment=comment)
        _emit(f"recorded: {row.describe(thesaurus.shortener())}\n")


@terms.command()
def unmap(
    term: TermName,
    lake: LakeOption,
    target: Annotated[str | None, typer.Argument(metavar="[TARGET]", help="Default: all.")] = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Remove the lake's own matches or rejections of a term."""
    with _opened(lake, folder) as thesaurus:
        rows, short = thesaurus.unmap(term, target), thesaurus.shortener()
        _emit("".join(f"removed: {row.describe(short)}\n" for row in rows))


@terms.command()
def add_concept(
    name: Annotated[str, typer.Argument(metavar="NAME", help="PurgeTime gives lab:PurgeTime.")],
    lake: LakeOption,
    label: Annotated[str | None, typer.Option(metavar="TEXT", help="In English.")] = None,
    japanese_label: Annotated[str | None, typer.Option(metavar="TEXT")] = None,
    other_label: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="A synonym. May repeat.")
    ] = None,
    definition: Annotated[str, typer.Option(metavar="TEXT")] = "",
    broader: Annotated[str | None, typer.Option(metavar="CONCEPT")] = None,
    quantity_kind: Annotated[
        str | None, typer.Option(metavar="KIND", help="Such as Time. Units are checked against it.")
    ] = None,
    comment: Comment = "",
    author: Author = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Add a concept of the lab's own."""
    with _opened(lake, folder) as thesaurus:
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
        _emit(f"added: {thesaurus.shortener()(concept.iri)}\n")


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
    with _opened(lake, folder) as thesaurus:
        thesaurus.add_unit(spelling, unit, author=author, comment=comment, force=force)
    _emit(f"recorded: {spelling} is read as {unit}\n")


@terms.command()
def remove_unit(spelling: Spelling, lake: LakeOption, folder: ThesaurusFolder = None) -> None:
    """Forget a spelling that was taught."""
    with _opened(lake, folder) as thesaurus:
        thesaurus.remove_unit(spelling)
    _emit(f"removed: {spelling}\n")


@terms.command("import")
def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    lake: LakeOption,
    encoding: Encoding = None,
    author: Author = None,
    force: Force = False,
    folder: ThesaurusFolder = None,
) -> None:
    """Take in an SSSOM table, or SKOS or OWL: all of it or none."""
    with _opened(lake, folder) as thesaurus:
        counts = thesaurus.import_file(file, encoding=encoding, author=author, force=force)
    _emit(reports.imported(counts))


@terms.command()
def export(
    lake: AnyLake = None,
    format: Annotated[
        ExchangeFormat | None,
        typer.Option(help="Default: skos for OUT.ttl, owl for OUT.owl or OUT.rdf, else sssom."),
    ] = None,
    own: Annotated[bool, typer.Option("--own", help="Leave out the shipped part.")] = False,
    output: Output = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Write the thesaurus as SSSOM, SKOS or OWL."""
    implied = _FORMAT_OF_SUFFIX.get(output.suffix.lower() if output else "", ExchangeFormat.sssom)
    with _opened(lake, folder) as thesaurus:
        _emit(thesaurus.export((format or implied).value, own=own), output)


@terms.command()
def check(
    lake: AnyLake = None,
    reason: Annotated[
        bool, typer.Option("--reason", help="Also run HermiT. Needs Java and the extra reasoning.")
    ] = False,
    folder: ThesaurusFolder = None,
) -> None:
    """Find mappings that contradict each other or their units."""
    with _opened(lake, folder) as thesaurus:
        findings = thesaurus.check()
        if reason:
            classified = thesaurus.classify()
            findings += classified.findings
            if classified.concepts_above:
                tell(f"HermiT classified {len(classified.concepts_above):,} concepts and terms")
    _emit("".join(f"{finding}\n" for finding in findings) or "no findings\n")
    if findings:
        raise typer.Exit(FINDINGS)


@contextmanager
def _opened(location: str | None, folder: Path | None) -> Iterator["Thesaurus"]:
    from maiml_rdf.terms.checks import ConflictError

    try:
        with opened(location, folder) as repository:
            repository.backend.snapshot()  # a mistyped lake must not pass for an empty one
            yield repository.thesaurus
    except ConflictError as refusal:
        tell(f"refused: {refusal}\nnothing was changed; correct this, or overrule it with --force")
        raise typer.Exit(FINDINGS) from None


def _emit(text: str, output: Path | None = None) -> None:
    with output_stream(output) as stream:
        stream.write((printable(text) if stream.isatty() else text).encode(errors="replace"))
