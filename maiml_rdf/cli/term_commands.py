"""``maiml-rdf terms``: seeing, checking and exporting what the thesaurus says."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import maiml_rdf
from maiml_rdf.cli import term_reports as reports
from maiml_rdf.cli.app import FINDINGS, app, command_group
from maiml_rdf.cli.output import emit, format_for, tell
from maiml_rdf.cli.shared_options import LakeOption, Output, ThesaurusFolder
from maiml_rdf.errors import MaimlError
from maiml_rdf.terms.suggestions import LEAST_CONFIDENCE

terms = command_group(
    "terms",
    "See vendors' terms, and map them to common concepts.\n\n"
    "A term is a key in a vendor's files, and a concept is a meaning that vendors share. Write "
    "either by its name, such as AccVoltage. If two have that name, write aoba:AccVoltage.",
    "terms list --unmapped --lake lab",
    "terms map AccVoltage AcceleratingVoltage --lake lab",
)
app.add_typer(terms)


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


Words = Annotated[
    list[str] | None, typer.Argument(metavar="[WORD]...", help="Only those that hold each word.")
]
AnyLake = Annotated[
    str | None,
    typer.Option(
        "--lake", metavar="LAKE", envvar="MAIML_RDF_LAKE", help="Default: only what is shipped."
    ),
]
Listing = Annotated[
    ListFormat | None,
    typer.Option(help="Default: by OUT's extension, else a table, which is shortened."),
]


@terms.command("list")
def list_(
    lake: LakeOption,
    words: Words = None,
    unmapped: Annotated[
        bool, typer.Option("--unmapped", help="Only those still to decide.")
    ] = False,
    unknown_units: Annotated[
        bool, typer.Option("--unknown-units", help="Only those with a unit that is not known.")
    ] = False,
    coverage: Annotated[
        bool, typer.Option("--coverage", help="Instead, count the terms that answer queries.")
    ] = False,
    format: Listing = None,
    output: Output = None,
    folder: ThesaurusFolder = None,
) -> None:
    """List the terms that the lake's files use as keys.

    \b
    Example:
      maiml-rdf terms list --unmapped --lake lab
    """
    if coverage and (words or unmapped or unknown_units):
        raise MaimlError("--coverage counts all terms, and takes no filter")
    format = format or format_for(output, ListFormat.table)
    with opened_thesaurus(lake, folder) as thesaurus:
        if coverage:
            emit(reports.coverage(thesaurus.coverage(), format), output)
            return
        search = " ".join(words or ())
        found = thesaurus.terms(search, unmapped=unmapped, unknown_units=unknown_units)
        emit(reports.terms(found, thesaurus.shortener(), format), output)
    if not found:
        tell("note: no term of this lake fits")


@terms.command()
def concepts(
    words: Words = None,
    lake: AnyLake = None,
    format: Listing = None,
    output: Output = None,
    folder: ThesaurusFolder = None,
) -> None:
    """List the concepts, or search their labels and definitions.

    \b
    Example:
      maiml-rdf terms concepts tube voltage
    """
    format = format or format_for(output, ListFormat.table)
    with opened_thesaurus(lake, folder) as thesaurus:
        found = thesaurus.concepts(" ".join(words or ()))
        emit(reports.concepts(found, thesaurus.shortener(), format), output)
    if not found:
        tell("note: no concept has these words; `terms add-concept` adds one")


@terms.command()
def values(
    words: Words = None,
    concept: Annotated[
        str | None,
        typer.Option("--concept", metavar="CONCEPT", help="Only the values of this one."),
    ] = None,
    lake: AnyLake = None,
    format: Listing = None,
    output: Output = None,
    folder: ThesaurusFolder = None,
) -> None:
    """List the controlled values, such as elements and solvents.

    \b
    Example:
      maiml-rdf terms values --concept CarrierGas
    """
    format = format or format_for(output, ListFormat.table)
    with opened_thesaurus(lake, folder) as thesaurus:
        found = thesaurus.values(" ".join(words or ()), concept=concept)
        emit(reports.values(found, thesaurus.shortener(), format), output)
    if not found:
        tell("note: no controlled value fits")


@terms.command()
def history(
    lake: LakeOption,
    words: Words = None,
    format: Listing = None,
    output: Output = None,
    folder: ThesaurusFolder = None,
) -> None:
    """List the lake's decisions, the newest first.

    \b
    Example:
      maiml-rdf terms history GunHV --lake lab
    """
    format = format or format_for(output, ListFormat.table)
    with opened_thesaurus(lake, folder) as thesaurus:
        found = thesaurus.history(" ".join(words or ()))
    emit(reports.history(found, format), output)
    if not found:
        tell("note: the history has no such decision")


@terms.command()
def suggest(
    lake: LakeOption,
    words: Words = None,
    min_confidence: Annotated[
        float, typer.Option(min=0, max=1, metavar="N", help="From 0 to 1; 0.8 is high.")
    ] = LEAST_CONFIDENCE,
    format: Annotated[
        SuggestionFormat | None,
        typer.Option(
            help="sssom is for review and import. Default: sssom for OUT.tsv, json for OUT.json."
        ),
    ] = None,
    output: Output = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Suggest concepts for the unmapped terms. Changes nothing.

    \b
    Example:
      maiml-rdf terms suggest dunlin --lake lab
    """
    format = format or format_for(output, SuggestionFormat.text, {"tsv": SuggestionFormat.sssom})
    with opened_thesaurus(lake, folder) as thesaurus:
        found = thesaurus.suggest(" ".join(words or ()), min_confidence=min_confidence)
        if format is SuggestionFormat.sssom:
            emit(thesaurus.export_suggestions(found), output)
        else:
            emit(reports.suggestions(found, thesaurus.shortener(), format), output)
    if not found:
        tell("note: there is nothing to suggest; `terms list --unmapped` shows what is left")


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
    """Write the thesaurus as SSSOM, SKOS or OWL.

    \b
    Example:
      maiml-rdf terms export --own -o our-thesaurus.ttl --lake lab
    """
    implied = format_for(
        output, ExchangeFormat.sssom, {"ttl": ExchangeFormat.skos, "rdf": ExchangeFormat.owl}
    )
    with opened_thesaurus(lake, folder) as thesaurus:
        emit(thesaurus.export((format or implied).value, own=own), output)


@terms.command()
def check(
    lake: AnyLake = None,
    reason: Annotated[
        bool, typer.Option("--reason", help="Also run HermiT. Needs Java and the extra reasoning.")
    ] = False,
    output: Output = None,
    folder: ThesaurusFolder = None,
) -> None:
    """Find mappings that contradict each other or their units.

    \b
    Example:
      maiml-rdf terms check --lake lab
    """
    with opened_thesaurus(lake, folder) as thesaurus:
        findings = thesaurus.check()
        if reason:
            classified = thesaurus.classify()
            findings += classified.findings
            if classified.concepts_above:
                tell(f"HermiT classified {len(classified.concepts_above):,} concepts and terms")
    emit("".join(f"{finding}\n" for finding in findings) or "no findings\n", output)
    if findings:
        raise typer.Exit(FINDINGS)


@contextmanager
def opened_thesaurus(location: str | None, folder: Path | None) -> Iterator["maiml_rdf.Thesaurus"]:
    try:
        with maiml_rdf.Lake(location, thesaurus=folder, create=False) as lake:
            yield lake.thesaurus
    except maiml_rdf.ConflictError as refusal:
        tell(f"refused: {refusal}\nnothing was changed; correct this, or overrule it with --force")
        raise typer.Exit(FINDINGS) from None
