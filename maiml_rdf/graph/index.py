"""The triples that MaiML is rebuilt from, by subject and predicate."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Triple

from maiml_rdf.base.namespaces import MAIML, RDF
from maiml_rdf.errors import InputError
from maiml_rdf.xml.schema import (
    ELEMENT_TYPES,
    FOREIGN_ELEMENTS,
    TEXT_ELEMENTS,
    UNKNOWN_ELEMENT,
    link_name,
)

Term: TypeAlias = NamedNode | BlankNode | Literal
Description: TypeAlias = dict[str, list[Term]]
"""A subject's objects, by the local name of a ``maiml:`` predicate."""

_FIELDS = [
    *TEXT_ELEMENTS.values(),
    *(field for kind in ELEMENT_TYPES.values() for field in kind.attributes.values()),
]
# Derived predicates are not among these, so they are never read back.
STATED_PREDICATES = {
    *ELEMENT_TYPES,
    *FOREIGN_ELEMENTS,
    UNKNOWN_ELEMENT,
    *(field.predicate for field in _FIELDS),
    *(field.text_predicate for field in _FIELDS),
    *("position", "text", "nil", "items", "xml", "markup", "layout"),
    *("formatVersion", "termNamespace", "fileName"),
}
STATED_NAMES = {NamedNode(MAIML + link_name(name)): name for name in STATED_PREDICATES}
TYPE = NamedNode(f"{RDF}type")
FILE_CLASS = NamedNode(f"{MAIML}File")


class GraphIndex:
    def __init__(self, triples: Iterable[Quad | Triple], source: str) -> None:
        self.source = source
        self.descriptions: defaultdict[object, Description] = defaultdict(dict)
        files: dict[NamedNode | BlankNode, None] = {}
        for triple in triples:
            predicate = triple.predicate
            if name := STATED_NAMES.get(predicate):
                term = triple.object
                if isinstance(term, Triple):
                    raise InputError(source, f"maiml:{name} has a triple as its object")
                self.descriptions[triple.subject].setdefault(name, []).append(term)
            elif predicate == TYPE and triple.object == FILE_CLASS:
                subject = triple.subject
                if not isinstance(subject, Triple):
                    files[subject] = None
        self.files = list(files)
        """The root of each document."""

    def one(self, subject: Term, description: Description, predicate: str) -> Term | None:
        objects = description.get(predicate)
        if not objects:
            return None
        if len(objects) > 1 and len(set(objects)) > 1:
            both = " and ".join(sorted(str(term)[:60] for term in set(objects))[:2])
            raise self.error(
                subject, f"has more than one maiml:{predicate} ({both}); remove the old one"
            )
        return objects[0]

    def text(self, subject: Term, description: Description, predicate: str) -> str | None:
        term = self.one(subject, description, predicate)
        return None if term is None else term.value

    def error(self, subject: Term, cause: str) -> InputError:
        return InputError(self.source, f"{subject} {cause}")
