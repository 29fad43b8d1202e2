"""The shapes graph: the shipped shapes and any profiles, and what each shape says of itself."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, partial
from pathlib import Path

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, Triple, parse, serialize

from maiml_rdf.base.files import SHAPES
from maiml_rdf.base.namespaces import MAIML, PREFIXES, RDF
from maiml_rdf.graph.naming import split_term
from maiml_rdf.graph.write.stated import RdfTerm

SH = "http://www.w3.org/ns/shacl#"
SHIPPED = "https://w3id.org/maiml-rdf/shapes#"
UNNAMED = "urn:maiml-rdf:shape:"
TARGETS = {f"{SH}target{kind}" for kind in ("", "Class", "Node", "SubjectsOf", "ObjectsOf")}
SUBCLASS_OF = f"{PREFIXES['rdfs']}subClassOf"

_PROPERTY = NamedNode(f"{SH}property")


class Shapes:
    """Engines label blank nodes as they please, so every shape that can report is given an IRI."""

    def __init__(self, files: Iterable[tuple[str, list[Triple]]]) -> None:
        self.triples: list[Triple] = []
        self._about: defaultdict[object, defaultdict[str, list[RdfTerm]]] = defaultdict(
            partial(defaultdict, list)  # unlike a lambda, it can be sent to a worker
        )
        self._outer: dict[object, RdfTerm] = {}
        self._files: dict[object, str] = {}
        self._of_profiles: list[Triple] = []
        for number, (name, triples) in enumerate(files):
            for subject, predicate, value in _named(triples, number):
                self.triples.append(Triple(subject, predicate, value))
                if name != SHIPPED:
                    self._of_profiles.append(self.triples[-1])
                self._about[subject][predicate.value].append(value)
                self._files.setdefault(subject, name)
                if predicate == _PROPERTY:
                    self._outer[value] = subject

    def of_profiles(self) -> list[Triple]:
        return self._of_profiles

    def file_of(self, node: object) -> str:
        """For a blank node that an engine has renamed, any of the profiles."""
        profiles = dict.fromkeys(name for name in self._files.values() if name != SHIPPED)
        return self._files.get(node) or " or ".join(profiles)

    def is_deactivated(self, node: RdfTerm) -> bool:
        return self.parameter(node, "deactivated") == Literal(True)

    def about(self, node: RdfTerm) -> dict[str, list[RdfTerm]]:
        return self._about.get(node, {})

    def parameter(self, shape: RdfTerm, name: str) -> RdfTerm | None:
        """The value of ``sh:name``."""
        return next(iter(self.about(shape).get(SH + name, ())), None)

    def is_shipped(self, shape: RdfTerm) -> bool:
        return self._files.get(shape) == SHIPPED

    def rule(self, shape: RdfTerm) -> str:
        """The ``maiml:rule``, else the name, of the shape or the nearest one around it."""
        around = list(self._outwards(shape))
        codes = (code.value for each in around for code in self.about(each).get(f"{MAIML}rule", ()))
        names = (split_term(each.value)[1] for each in around if UNNAMED not in each.value)
        return next(codes, None) or next(names, None) or Path(self._files.get(shape, "")).stem

    def message(self, shape: RdfTerm) -> str | None:
        """The shape's own message, in English if there is a choice."""
        stated = self.about(shape).get(f"{SH}message", ())
        ranked = [
            ((text.language or "en")[:2] != "en", text.value)
            for text in stated
            if isinstance(text, Literal)
        ]
        return min(ranked)[1] if ranked else None

    def members(self, head: RdfTerm | None) -> list[RdfTerm]:
        """Those of an RDF list."""
        items: dict[RdfTerm, RdfTerm] = {}
        while head and head not in items and (first := self.about(head).get(f"{RDF}first")):
            items[head] = first[0]
            head = next(iter(self.about(head).get(f"{RDF}rest", ())), None)
        return list(items.values())

    def _outwards(self, shape: RdfTerm | None) -> Iterator[RdfTerm]:
        seen = set()
        while shape is not None and shape not in seen:
            seen.add(shape)
            yield shape
            shape = self._outer.get(shape)


def as_ntriples(triples: Iterable[Triple]) -> bytes:
    return serialize(triples, format=RdfFormat.N_TRIPLES) or b""


def short_name(term: RdfTerm | None) -> str:
    """With one of our prefixes, or else only its last part. A blank node has none."""
    if not isinstance(term, NamedNode):
        return term.value if isinstance(term, Literal) else ""
    namespace, name = split_term(term.value)
    return next((f"{p}:{name}" for p, iri in PREFIXES.items() if iri == namespace), name)


@cache
def shipped_files() -> list[tuple[str, list[Triple]]]:
    return [
        (SHIPPED, [quad.triple for quad in parse(path=path)])
        for path in sorted(SHAPES.glob("*.ttl"))
    ]


def _named(
    triples: list[Triple], file_number: int
) -> Iterator[tuple[NamedNode | BlankNode, NamedNode, RdfTerm]]:
    reporting = {t.object for t in triples if t.predicate == _PROPERTY}
    reporting |= {t.subject for t in triples if t.predicate.value in TARGETS}
    labels: dict[BlankNode, NamedNode | BlankNode] = {}

    def renamed(node: NamedNode | BlankNode) -> NamedNode | BlankNode:
        if isinstance(node, NamedNode):
            return node
        if node not in labels:
            label = f"f{file_number}n{len(labels)}"
            labels[node] = NamedNode(UNNAMED + label) if node in reporting else BlankNode(label)
        return labels[node]

    for triple in triples:
        subject, value = triple.subject, triple.object
        if not isinstance(subject, Triple) and not isinstance(value, Triple):
            yield (
                renamed(subject),
                triple.predicate,
                value if isinstance(value, Literal) else renamed(value),
            )
