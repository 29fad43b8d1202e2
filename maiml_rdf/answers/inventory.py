"""The terms that a lake's files use as keys."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from maiml_rdf.answers.run_fetching import read_runs
from maiml_rdf.base.namespaces import IMPORT
from maiml_rdf.facts.model import UNUSABLE, Place, TermUse
from maiml_rdf.store.holdings import Holdings
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.usage import Nesting, Term
from maiml_rdf.xml.schema import NUMERIC_TYPES, XES_NAMESPACES

_SAMPLED_OF_A_KIND = 5  # documents
_EXAMPLE_CHARACTERS = 80
_STANDARD = (*XES_NAMESPACES.values(), IMPORT)


@dataclass
class _Usage:
    files: int = 0
    vendors: set[str] = field(default_factory=set)
    descriptions: set[str] = field(default_factory=set)
    places: Counter[Place] = field(default_factory=Counter)
    samples: set[str] = field(default_factory=set)
    siblings: set[str] = field(default_factory=set)
    techniques: set[str] = field(default_factory=set)
    examples: defaultdict[tuple[str, ...], set[tuple[float, str]]] = field(
        default_factory=lambda: defaultdict(set)
    )
    """By the keys around them, each text after its size if it is a number."""

    def add(self, use: TermUse, files: int) -> None:
        self.files += files
        self.vendors.update(use.vendors)
        self.descriptions.update(use.descriptions)
        self.samples.update(use.samples)
        for place in use.places:
            self.places[place] += files


def list_terms(holdings: Holdings, *, detailed: bool) -> list[Term]:
    """In the order of their IRIs. XES's keys and the importers' own are left out.

    If ``detailed``, they have examples and techniques, from a few files of each kind.
    """
    with holdings.index() as index:
        vocabularies = index.vocabularies()
    keys: defaultdict[str, _Usage] = defaultdict(_Usage)
    names: defaultdict[str, _Usage] = defaultdict(_Usage)
    sample: list[str] = []
    families: set[frozenset[str]] = set()
    for vocabulary, graphs in vocabularies:
        if any(keys[use.term].files < _SAMPLED_OF_A_KIND for use in vocabulary.terms):
            sample += graphs[:_SAMPLED_OF_A_KIND]
        members = defaultdict(list)
        for use in vocabulary.terms:
            keys[use.term].add(use, len(graphs))
            for family in use.families:
                members[family].append(use.term)
        families.update(map(frozenset, members.values()))
        for use in vocabulary.names:
            names[use.term].add(use, len(graphs))
    for terms in families:
        for term in terms:
            keys[term].siblings |= terms
    if detailed:
        _add_examples(holdings, sample, keys)
    return [
        _term(term, usage, is_name=term not in keys)
        for term, usage in sorted((names | keys).items())
        if not term.startswith(_STANDARD)
    ]


def _add_examples(holdings: Holdings, sample: list[str], usages: dict[str, _Usage]) -> None:
    techniques: defaultdict[tuple[str, int], set[str]] = defaultdict(set)
    for run in read_runs(holdings, (), sample, techniques=True, things=False):
        for holder in run.fact.holders:
            techniques[run.facts.graph, holder].update(each.technique for each in run.evidence)
    with holdings.index(sample) as index:
        documents = index.documents()
        index.add_values(documents.values(), None)
    for graph, facts in documents.items():
        for term, values in facts.values.items():
            usage = usages[term]
            for holder in {value.holder for value in values}:
                usage.techniques |= techniques[graph, holder]
            for value in values:
                if value.type not in UNUSABLE:
                    size = float(value.text) if value.type in NUMERIC_TYPES else 0
                    usage.examples[value.parents].add((size, value.text))


def _term(iri: str, usage: _Usage, *, is_name: bool) -> Term:
    nested: defaultdict[tuple[str, ...], dict[Place, int]] = defaultdict(dict)
    for place, files in usage.places.items():
        nested[place.parents][place] = files
    examples = _extremes(set().union(*usage.examples.values()))
    return Term(
        iri,
        vendors=tuple(sorted(usage.vendors)),
        descriptions=tuple(sorted(usage.descriptions)),
        parents=_distinct(local_name(parents[0]) for parents in nested if parents),
        types=_distinct(place.type for place in usage.places),
        units=_commonest_units(usage.places),
        examples=examples or _shortened(sorted(usage.samples)),
        files=usage.files,
        nestings=tuple(
            Nesting(parents, _commonest_units(places), _extremes(usage.examples.get(parents, ())))
            for parents, places in sorted(nested.items())
        ),
        siblings=frozenset(usage.siblings - {iri}),
        is_name=is_name,
        techniques=tuple(sorted(usage.techniques)),
    )


def _extremes(examples: Collection[tuple[float, str]]) -> tuple[str, ...]:
    return _shortened([min(examples)[1], max(examples)[1]]) if examples else ()


def _shortened(texts: list[str]) -> tuple[str, ...]:
    ends = texts[:1] + texts[-1:]
    return tuple(dict.fromkeys(" ".join(text[:_EXAMPLE_CHARACTERS].split()) for text in ends))


def _distinct(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(set(texts) - {""}))


def _commonest_units(places: dict[Place, int]) -> tuple[str, ...]:
    counts: defaultdict[str, int] = defaultdict(int)
    for place, files in places.items():
        counts[place.units] += files
    return tuple(sorted(counts.keys() - {""}, key=lambda units: (-counts[units], units)))
