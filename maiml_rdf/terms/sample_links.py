"""``samples.tsv``: which samples a curator has said are one."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Literal, get_args

from maiml_rdf.base.files import write_whole
from maiml_rdf.errors import InputError
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import KNOWN_PREFIXES, compress, expand
from maiml_rdf.terms.sheets import read_sheet, write_sheet
from maiml_rdf.terms.thesaurus import Thesaurus, editing
from maiml_rdf.terms.thesaurus_files import FORMAT_MARK, SAMPLE_LINKS, check_format
from maiml_rdf.xml.lexical import normal_form

LinkKind = Literal["same", "by", "apart"]

_COLUMNS = ("link", "samples", "concept", "author", "date", "comment")
_NOTES = (
    f" {FORMAT_MARK}",
    " same: these samples are one. by: so are all that have the same value of the concept.",
    " apart: no rule by a concept joins these samples to any other.",
)


@dataclass(frozen=True)
class SampleLink:
    kind: LinkKind
    samples: tuple[str, ...] = ()
    """Their UUIDs."""
    concept: str = ""
    author: str = ""
    date: str = ""
    comment: str = ""


def read_links(contents: Contents) -> list[SampleLink]:
    file = contents.own_file(SAMPLE_LINKS)
    if file is None:
        return []
    sheet = read_sheet(file.text, file.name, _COLUMNS[:1])
    check_format(" ".join(sheet.notes), file.name)
    return [_link(row, file.name, line) for line, row in sheet.rows]


@contextmanager
def changing_links(thesaurus: Thesaurus) -> Iterator[list[SampleLink]]:
    """The links as they are now. What the block makes of the list is written."""
    with editing(thesaurus) as draft:
        before = read_links(draft.contents)
        links = list(before)
        yield links
        if links != before:
            assert thesaurus.folder is not None
            with write_whole(thesaurus.folder / SAMPLE_LINKS) as stream:
                stream.write(_as_text(links).encode(errors="replace"))


def without(links: Sequence[SampleLink], samples: Collection[str]) -> list[SampleLink]:
    """Samples that were linked to each other through one that leaves stay together."""
    links = list(links)
    for sample in samples:
        naming = [link for link in links if link.kind == "same" and sample in link.samples]
        rest = tuple(dict.fromkeys(s for link in naming for s in link.samples if s != sample))
        if len(rest) > 1:
            links[links.index(naming[0])] = replace(naming[0], samples=rest)
        links = [link for link in links if link not in naming]
    return links


def _as_text(links: Iterable[SampleLink]) -> str:
    def cells(link: SampleLink) -> tuple[str, ...]:
        concept = link.concept and compress(link.concept, KNOWN_PREFIXES)
        return link.kind, " ".join(link.samples), concept, link.author, link.date, link.comment

    rows = (dict(zip(_COLUMNS, cells(link), strict=True)) for link in links)
    return write_sheet(_NOTES, _COLUMNS, rows)


def _link(row: dict[str, str], source: str, line: int) -> SampleLink:
    kind = next((each for each in get_args(LinkKind) if each == row.get("link", "").lower()), None)
    if kind is None:
        raise InputError(source, "the column link must hold same, by or apart", line)
    samples = tuple(row.get("samples", "").lower().replace(",", " ").split())
    if any(normal_form("uuid", each) is None for each in samples):
        cause = "the column samples must hold whole UUIDs, with blanks between them"
        raise InputError(source, cause, line)
    if kind == "same" and len(samples) < 2:
        raise InputError(source, "a link needs two or more UUIDs", line)
    concept = expand(row.get("concept", ""), KNOWN_PREFIXES) or ""
    if kind == "by" and not concept:
        raise InputError(source, "a rule needs a concept, such as mc:SampleIdentifier", line)
    return SampleLink(kind, samples, concept, *(row.get(name, "") for name in _COLUMNS[3:]))
