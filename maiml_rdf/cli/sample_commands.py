"""``maiml-rdf samples``: listing a lake's samples, and saying which are one."""

from collections.abc import Sequence
from typing import Annotated

import typer

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.base.wording import counted
from maiml_rdf.cli import shared_options as shared
from maiml_rdf.cli.app import app, command_group
from maiml_rdf.cli.opening import lake_or_files
from maiml_rdf.cli.output import emit, refuse_overwriting, tell
from maiml_rdf.cli.shared_options import makes_graphs
from maiml_rdf.cli.table import Format, TableFormat, write_table
from maiml_rdf.cli.term_decisions import Author, Comment
from maiml_rdf.terms.curies import local_name

_COLUMNS = ("sample", "names", "identifiers", "techniques", "files", "linked", "likely duplicates")
_MOST_DUPLICATES = 20
_DIGITS_SHOWN = 8

samples = command_group(
    "samples", "List samples, and link those that are the same.", "samples list --lake lab"
)
app.add_typer(samples)

Uuids = Annotated[
    list[str] | None,
    typer.Argument(metavar="[UUID]...", help="As `samples list` shows them; 8 digits will do."),
]


@samples.command("list")
@makes_graphs
def list_(
    options: Options,
    duplicates: Annotated[
        bool, typer.Option("--duplicates", help="Only those with a likely duplicate.")
    ] = False,
    location: shared.OptionalLake = None,
    paths: shared.From = None,
    thesaurus: shared.ThesaurusFolder = None,
    format: Format = None,
    output: shared.Output = None,
) -> None:
    """List the samples, with their names, files and likely duplicates.

    \b
    Example:
      maiml-rdf samples list --duplicates --lake lab
    """
    refuse_overwriting(output, paths or ())
    with lake_or_files(location, paths, thesaurus, options) as lake:
        found = [(sample, sample.duplicates) for sample in lake.samples()]
        is_for_reading = format == TableFormat.table or not (format or output)
        digits = _DIGITS_SHOWN if is_for_reading else None
        rows = [_row(sample, alike, digits) for sample, alike in found if alike or not duplicates]
        write_table(maiml_rdf.Table(list(_COLUMNS), list(rows), []), format, output)
        if count := sum(bool(alike) for _, alike in found):
            remedy = "join them with `samples link UUID UUID` or `samples link --by CONCEPT`"
            tell(f"note: {count:,} samples may be duplicates; if they are, {remedy}")


@samples.command()
def link(
    lake: shared.LakeOption,
    uuids: Uuids = None,
    by: Annotated[
        str | None,
        typer.Option(metavar="CONCEPT", help="A standing rule: the same value, the same sample."),
    ] = None,
    comment: Comment = "",
    author: Author = None,
    thesaurus: shared.ThesaurusFolder = None,
) -> None:
    """Say that samples are one, by their UUIDs or by a rule.

    Tables, lineages, queries and pages follow at once. No file is changed.

    \b
    Examples:
      maiml-rdf samples link 2af973c0 5668596c --lake lab
      maiml-rdf samples link --by SampleIdentifier --lake lab
    """
    with maiml_rdf.Lake(lake, thesaurus=thesaurus, create=False) as opened:
        joined = opened.link_samples(*uuids or (), by=by, author=author, comment=comment)
    emit("".join(f"linked {_described(sample)}\n" for sample in joined))
    if not joined:
        outcome = "the rule stands, and joins no more samples yet" if by else "they are one already"
        tell(f"note: {outcome}")


@samples.command()
def unlink(
    lake: shared.LakeOption,
    uuids: Uuids = None,
    by: Annotated[
        str | None, typer.Option(metavar="CONCEPT", help="Drop the rule by this concept.")
    ] = None,
    comment: Comment = "",
    author: Author = None,
    thesaurus: shared.ThesaurusFolder = None,
) -> None:
    """Make each UUID a sample of its own again, or drop a rule.

    A rule no longer applies to a UUID that was unlinked.

    \b
    Example:
      maiml-rdf samples unlink 5668596c --lake lab
    """
    with maiml_rdf.Lake(lake, thesaurus=thesaurus, create=False) as opened:
        parted = opened.unlink_samples(*uuids or (), by=by, author=author, comment=comment)
    emit("".join(f"now {_described(sample)}\n" for sample in parted))
    if not parted:
        tell("note: the link is gone, and no sample of the lake has changed")


def _row(
    sample: "maiml_rdf.Sample", duplicates: Sequence[str], digits: int | None
) -> tuple[str | tuple[str, ...] | None, ...]:
    alike = [uuid[:digits] for uuid in duplicates[:_MOST_DUPLICATES]]
    if more := len(duplicates) - len(alike):
        alike.append(f"and {more:,} more")
    techniques = [local_name(each) for each in sample.techniques]
    linked = [uuid[:digits] for uuid in sample.uuids[1:]]
    cells = [sample.uuid], sample.names, sample.identifiers, techniques, sample.files, linked, alike
    return tuple(tuple(cell) if len(cell) > 1 else next(iter(cell), None) for cell in cells)


def _described(sample: "maiml_rdf.Sample") -> str:
    called = " / ".join(dict.fromkeys((*sample.names, *sample.identifiers))) or "(unnamed)"
    extent = f"{counted(len(sample.uuids), 'UUID')} in {counted(len(sample.files), 'file')}"
    return f"{called}: {extent}, as {sample.uuid}"
