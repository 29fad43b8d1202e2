"""What a lake holds: its files and its runs."""

from dataclasses import dataclass, field

from maiml_rdf.answers.run_fetching import read_runs
from maiml_rdf.base.decoding import readable
from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.base.notebooks import html_table
from maiml_rdf.base.wording import counted
from maiml_rdf.readings.runs import ReadRun
from maiml_rdf.readings.things import naming_terms, thing_named
from maiml_rdf.store.holdings import Holdings

_SAMPLE_NAMES = (CONCEPT + "SampleName", CONCEPT + "SampleIdentifier")


@dataclass(frozen=True)
class LakeFile:
    """One document as one file gave it."""

    path: str
    graph: str
    """The IRI of its document's graph, which copies of a file share."""
    sha256: str
    vendors: tuple[str, ...]
    instruments: tuple[str, ...] = ()
    date: str = ""
    """That of the document."""
    name: str = ""
    """What answers call it: its file's name, with folders if another file has that name too."""


@dataclass(frozen=True)
class Run:
    """A ``results`` element: one measurement or analysis."""

    iri: str = field(repr=False)
    graph: str = field(repr=False)
    file: str
    id: str
    time: str
    time_source: str = field(repr=False)
    """``value``, ``event`` or ``document``; empty if it has no time."""
    vendors: tuple[str, ...]
    instruments: tuple[str, ...]
    owners: tuple[str, ...] = field(repr=False)
    techniques: tuple[str, ...]
    """The IRIs of the narrowest that there is evidence for."""
    samples: dict[str, tuple[str, ...]] = field(repr=False)
    """The names and identifiers of each sample, by its UUID."""
    elements: tuple[str, ...] = field(repr=False)
    """The symbols of the chemical elements that it has values about."""


def list_files(holdings: Holdings) -> list[LakeFile]:
    with holdings.index() as index:
        documents = {graph: facts.document for graph, facts in index.documents().items()}
    found = []
    for each in holdings.manifest.receipts:
        names, about = holdings.manifest.file_names[each.graph], documents.get(each.graph)
        name = next((own for own in names if each.path.endswith(own)), names[0])
        facts = (about.vendors, about.instruments, about.date) if about else ((), (), "")
        found.append(LakeFile(each.path, each.graph, each.sha256, *facts, name))
    return found


def files_as_html(lake: str, files: list[LakeFile]) -> str:
    def cells(file: LakeFile) -> tuple[str, ...]:
        return readable(file.path), "; ".join(file.vendors), "; ".join(file.instruments), file.date

    caption = f"{counted(len({file.path for file in files}), 'file')} in {readable(lake)}"
    return html_table(caption, ("file", "vendor", "instrument", "date"), files, cells)


def list_runs(holdings: Holdings) -> list[Run]:
    resolver = holdings.reader.resolver
    naming, of_samples = naming_terms(resolver), resolver.terms_meaning(_SAMPLE_NAMES)
    terms = naming | of_samples | resolver.terms_with_subject()
    return [
        Run(
            run.iri,
            run.facts.graph,
            holdings.manifest.file_names[run.facts.graph][0],
            run.fact.id,
            run.time,
            run.time_source,
            run.fact.vendors,
            run.fact.instruments,
            run.fact.owners,
            tuple(each.technique for each in run.evidence),
            _sample_names(run),
            _elements(run, holdings),
        )
        for run in read_runs(holdings, terms, techniques=True, things=False)
    ]


def _sample_names(run: ReadRun) -> dict[str, tuple[str, ...]]:
    names: dict[str, dict[str, None]] = {uuid: {} for uuid in run.samples}
    for concept in _SAMPLE_NAMES:
        for reading in run.readings:
            uuid = run.materials.get(reading.value.holder)
            if uuid and reading.concept and reading.concept.iri == concept:
                names[uuid][reading.text] = None
    return {uuid: tuple(own) for uuid, own in names.items()}


def _elements(run: ReadRun, holdings: Holdings) -> tuple[str, ...]:
    resolver = holdings.reader.resolver
    stated = {(each.term, each.value.text): each for each in run.readings}.values()
    things = (each.about or thing_named(each, resolver) for each in stated)
    elements = {thing.controlled for thing in things if thing and thing.is_element}
    return tuple(e.name for e in sorted(filter(None, elements), key=lambda e: e.atomic_number or 0))
