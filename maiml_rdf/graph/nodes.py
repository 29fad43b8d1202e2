"""What the reader keeps of each element while it makes a file's graph."""

from dataclasses import dataclass, field

from maiml_rdf.graph.faults import Fault
from maiml_rdf.graph.lists import ItemList
from maiml_rdf.graph.packing import Layout, Markup
from maiml_rdf.graph.quantities import SiScale
from maiml_rdf.xml.parsing import Element
from maiml_rdf.xml.schema import ContainerType, Field


@dataclass(slots=True)
class Reading:
    """What some characters of the XML say. Each statement is a predicate and an object."""

    statements: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)


@dataclass(slots=True)
class StartTag(Reading):
    """The reading of an element's attributes, shared by all elements that have the same ones."""

    id: str | None = None
    key: str | None = None
    container: ContainerType | None = None
    scale: SiScale | None = None
    unit_statements: list[str] = field(default_factory=list)
    states_value: bool = False
    """By ``size="0"``, or by a ``value`` or ``xsi:nil`` that belongs in a child."""
    references: list[tuple[Field, str]] = field(default_factory=list)
    unknown_attributes: dict[str, str] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class Node:
    iri: str
    """In angle brackets."""
    name: str
    element: Element
    tag: StartTag
    key: str | None
    statements: list[str]
    """Without its position and its links to children. Plain properties share theirs."""
    children: list["Node"]
    holder: str | None = None
    """For a container, the IRI of the nearest element around it that is no container."""
    states_value: bool = False
    position: int = 0
    """Among its parent's children, from 1."""
    target: "Node | None" = None
    """What its ``ref`` points at."""
    is_opaque: bool = False
    """Its content is encrypted or unreadable, so no default may show through it."""
    items: ItemList | None = None
    markup: Markup | None = None
    layout: Layout | None = None

    def noted_markup(self) -> Markup:
        if self.markup is None:
            self.markup = {}
        return self.markup

    def noted_layout(self) -> Layout:
        if self.layout is None:
            self.layout = {}
        return self.layout

    def part(self, suffix: str) -> str:
        """The IRI of something derived from this node."""
        return f"{self.iri[:-1]}-{suffix}>"
