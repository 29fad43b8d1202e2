"""Fetching runs from the index, with no more of their facts than a question needs."""

from collections.abc import Callable, Collection, Iterable

from maiml_rdf.facts.model import Facts
from maiml_rdf.readings.runs import ReadRun
from maiml_rdf.readings.things import naming_terms
from maiml_rdf.store.holdings import Holdings


def read_runs(
    holdings: Holdings,
    terms: Collection[str] | None,
    graphs: Iterable[str] | None = None,
    *,
    techniques: bool = False,
    things: bool | Callable[[Facts], bool] = True,
) -> list[ReadRun]:
    """The runs of ``graphs`` in the order of their files, with the readings of ``terms``.

    None stands for all. ``things`` says whether to fetch records, and so find what readings are
    about, for all documents or for each.
    """
    reader = holdings.reader
    wanted = None if terms is None else {*terms, *reader.time_terms}
    if wanted is not None and techniques:
        wanted |= reader.finder.terms()
    with holdings.index(graphs) as index:
        documents = list(index.documents().values())
        index.add_values(documents, wanted)
        if techniques:
            index.add_captions(documents)
        if terms is None:
            index.add_records(documents)
        elif things:
            detailed = [facts for facts in documents if things is True or things(facts)]
            index.add_records(detailed)
            index.add_values(detailed, naming_terms(reader.resolver) - (wanted or set()))
    names = holdings.manifest.file_names
    documents.sort(key=lambda facts: (names[facts.graph], facts.graph))
    return [run for facts in documents for run in reader.runs(facts, wanted)]
