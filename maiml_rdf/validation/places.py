"""Where in the XML a node, a term or a UUID of the graph stands."""

import re
from collections import defaultdict
from functools import cached_property

from maiml_rdf.base.namespaces import MAIML
from maiml_rdf.graph.forward import FileGraph, SourcePlace
from maiml_rdf.graph.read.faults import Hints, quoted
from maiml_rdf.graph.write.stated import RdfTerm
from maiml_rdf.readings.rdf import element_of
from maiml_rdf.xml.parsing import BLANKS, Element, local_name

_USE = re.compile(
    rf"> <{re.escape(MAIML)}(key|name|uuid|denotes)> <([^>]*)>".encode(),
)


class Places:
    def __init__(self, graph: FileGraph) -> None:
        self._graph = graph
        self._nodes = graph.places()
        self.hints = Hints()

    def of(self, term: RdfTerm | None) -> SourcePlace | None:
        """A cell or a reading stands where its container does, and a term at its first use."""
        if term is None:
            return None
        file, _, fragment = term.value.partition("#")
        if file == self._graph.name:
            node = element_of(fragment)
            return self._nodes.get(f"{file}#{node}" if node else file)
        return next(iter(self.uses(term)), None)

    def uses(self, term: RdfTerm) -> list[SourcePlace]:
        """The elements that have this term or UUID, in the order of the file."""
        uses = self._uses.get(term.value, ())
        return [within(self._nodes[node], child) for node, child in uses if node in self._nodes]

    @cached_property
    def by_id(self) -> dict[str, Element]:
        elements = [place.element for place in self._nodes.values()]
        return {e.get("id", "").strip(BLANKS): e for e in reversed(elements) if e.get("id")}

    @cached_property
    def _uses(self) -> dict[str, list[tuple[str, str]]]:
        nquads = self._graph.nquads
        uses = defaultdict(list)
        for match in _USE.finditer(nquads):
            subject = nquads[nquads.rfind(b"\n", 0, match.start()) + 2 : match.start()]
            uses[match[2].decode()].append((subject.decode(), match[1].decode()))
        return uses


def within(place: SourcePlace, child: str, index: int = 0) -> SourcePlace:
    """The same element, but at the line of a child of this name if it has one."""
    children = place.element.findall(f"{{*}}{child}")
    return (
        SourcePlace(children[index].sourceline, place.element) if index < len(children) else place
    )


def start_tag(element: Element) -> str:
    """Enough of it to find the element by."""
    name = local_name(element)
    for attribute in ("key", "id"):
        if text := element.get(attribute):
            return f'<{name} {attribute}="{quoted(text)[1:-1]}">'
    return f"<{name}>"
