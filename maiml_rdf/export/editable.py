"""A document's XML as the reader understands it: its terms, containers and prefixes."""

from collections.abc import Iterator
from itertools import count

from maiml_rdf.graph.naming import Scope, split_term, term_base
from maiml_rdf.graph.read.fields import container_type, named_type
from maiml_rdf.terms.curies import KNOWN_PREFIXES, compress, with_prefixes_for
from maiml_rdf.xml.canonical import bindings
from maiml_rdf.xml.editing import all_declarations, with_declarations
from maiml_rdf.xml.parsing import BLANKS, Element, local_name, namespace_of, text_of
from maiml_rdf.xml.schema import (
    CONTAINERS,
    ELEMENT_TYPES,
    MAIML_NAMESPACE,
    XES_NAMESPACES,
    XSI_TYPE,
    ContainerType,
)


class EditableXml:
    """``unprefixed`` is the namespace of the terms that have no declared prefix."""

    def __init__(self, root: Element, unprefixed: str) -> None:
        self.root = root
        self.unprefixed = unprefixed
        self._scopes: dict[tuple[tuple[str, str], ...], Scope] = {}
        self._pending: dict[str, str] = {}

    def elements(self, *names: str) -> list[Element]:
        namespaces = {MAIML_NAMESPACE, namespace_of(self.root), ""}
        return list(self.root.iter(*(f"{{{each}}}{name}" for each in namespaces for name in names)))

    def containers(self) -> list[Element]:
        return self.elements(*CONTAINERS)

    def scope(self, element: Element) -> Scope:
        in_force = bindings(element)
        key = tuple(in_force.items())
        if key not in self._scopes:
            self._scopes[key] = Scope(in_force, self.unprefixed)
        return self._scopes[key]

    def key(self, container: Element) -> str | None:
        qname = container.get("key", "").strip(BLANKS)
        return self.scope(container).term(qname)[0] if qname else None

    def type_of(self, container: Element) -> ContainerType:
        field = ELEMENT_TYPES["property"].attributes[XSI_TYPE]
        name = named_type(field, container.get(XSI_TYPE, ""), self.scope(container))
        return container_type(local_name(container), name)

    def values(self, *item_types: str) -> Iterator[Element]:
        """The ``value`` elements of the containers of these XML Schema types."""
        for container in self.containers():
            if self.type_of(container).item_type in item_types:
                yield from container.findall("{*}value")

    def spell(self, term: str, element: Element, namespace: str | None = None) -> str:
        """``term`` with a prefix, which `declare_prefixes` then declares if it is new.

        ``namespace`` is how its owner writes the namespace, which may lack the final ``#``.
        """
        base, local = split_term(term)
        for prefix, bound in (*self.scope(element).bindings.items(), *self._pending.items()):
            if prefix and term_base(bound) == base:
                return f"{prefix}:{local}"
        usual = with_prefixes_for([term], KNOWN_PREFIXES | XES_NAMESPACES, {})
        wanted, taken = compress(f"{base}x", usual).partition(":")[0], self._prefixes_in_use(base)
        prefix = next(p for n in count(1) if (p := f"{wanted}{n if n > 1 else ''}") not in taken)
        self._pending[prefix] = namespace or base
        return f"{prefix}:{local}"

    def declare_prefixes(self) -> None:
        """This replaces `root`: elements found before are no longer the document's."""
        self.root = with_declarations(self.root, self._pending)
        self._pending = {}

    def _prefixes_in_use(self, base: str) -> set[str]:
        """Undeclared ones too, since declaring one would change what its terms mean."""
        names = [container.get("key", "") for container in self.containers()]
        names += map(text_of, (*self.elements("name"), *self.values("QName")))
        written = {name.partition(":")[0] for text in names for name in text.split() if ":" in name}
        written -= {prefix for prefix, standard in XES_NAMESPACES.items() if standard == base}
        return {*written, *self._pending, *(prefix for prefix, _ in all_declarations(self.root))}
