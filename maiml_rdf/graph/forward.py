"""MaiML to N-Quads: read the tree, derive what follows from it, and write the lines."""

from dataclasses import dataclass
from typing import NamedTuple

from maiml_rdf.base.limits import allow_for_depth
from maiml_rdf.base.options import Options
from maiml_rdf.base.wording import counted
from maiml_rdf.errors import warn
from maiml_rdf.graph.cells import spell_out_tables
from maiml_rdf.graph.inheritance import add_values_in_force
from maiml_rdf.graph.lines import as_nquads
from maiml_rdf.graph.naming import chosen_namespace, graph_name, vendor_namespace
from maiml_rdf.graph.nquads import A, M, integer, string
from maiml_rdf.graph.provenance import add_provenance
from maiml_rdf.graph.reader import Reader
from maiml_rdf.graph.references import link_references
from maiml_rdf.sources.documents import Document
from maiml_rdf.xml.canonical import CanonicalForm
from maiml_rdf.xml.parsing import Element

FORMAT_VERSION = 1


class Place(NamedTuple):
    """Where a node or a fault stands in the source. This is no part of the graph."""

    line: int | None
    element: Element


@dataclass(frozen=True)
class FileGraph:
    source: str
    name: str
    """The IRI of the graph and of its root node."""
    nquads: bytes
    _reader: Reader

    def places(self) -> dict[str, Place]:
        nodes = {n.iri[1:-1]: Place(n.element.sourceline, n.element) for n in self._reader.nodes}
        return nodes | {
            _fault_iri(self.name, number): Place(line, node.element)
            for number, (_, node, line) in enumerate(self._reader.faults, 1)
        }

    def warn_of_faults(self) -> None:
        """One line for the whole file."""
        if faults := self._reader.faults:
            first = min(faults, key=lambda located: located.line or 0)
            count = counted(len(faults), "fault")
            first_one = f"line {first.line}: {first.fault.message}"
            warn(self.source, f"read despite {count}, which `validate` lists; {first_one}")


def to_graph(document: Document, options: Options) -> FileGraph:
    root, source = document.root, document.source
    xml = CanonicalForm(root, len(document.data))
    name = graph_name(xml)
    unprefixed = (
        chosen_namespace(options.namespace) if options.namespace else vendor_namespace(root)
    )
    reader = Reader(xml, source, name)
    allow_for_depth()
    file = reader.read(unprefixed, options.unit_spellings)
    link_references(reader)
    cells = spell_out_tables(reader.read_in_full, options.max_table_rows, options.max_cells)
    add_values_in_force(reader.read_in_full, cells, source)
    file.statements.append(f"{M['formatVersion']} {integer(FORMAT_VERSION)}")
    file.statements.append(f"{M['termNamespace']} {string(unprefixed)}")

    derived = cells.statements
    derived.update(add_provenance(file))
    for number, (fault, node, _) in enumerate(reader.faults, 1):
        iri = f"<{_fault_iri(name, number)}>"
        node.statements.append(f"{M['fault']} {iri}")
        derived[iri] = [
            f"{A} {M['Fault']}",
            f"{M['rule']} {string(fault.rule)}",
            f"{M['message']} {string(fault.message)}",
        ]
    for term, local_name in reader.terms.items():
        derived[f"<{term}>"] = [f"{M['localName']} {string(local_name)}"]
    return FileGraph(source, name, as_nquads(reader.nodes, derived, file.iri), reader)


def _fault_iri(graph: str, number: int) -> str:
    return f"{graph}#fault{number}"
