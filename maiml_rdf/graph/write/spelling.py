"""Spelling a node's statements as the characters of attributes and text-only elements."""

from pyoxigraph import Literal, NamedNode

from maiml_rdf.base.namespaces import MAIML
from maiml_rdf.errors import warn
from maiml_rdf.graph.lists import Chunks, divide_list, split_items
from maiml_rdf.graph.naming import Scope, split_term
from maiml_rdf.graph.packing import Tag
from maiml_rdf.graph.read.fields import named_type
from maiml_rdf.graph.write.edits import is_same_value, spelling
from maiml_rdf.graph.write.stated import Description, GraphIndex, RdfTerm
from maiml_rdf.xml.canonical import escape_attribute, xmlns_attributes
from maiml_rdf.xml.lexical import collapse, normal_form
from maiml_rdf.xml.parsing import BLANKS
from maiml_rdf.xml.schema import XSI_NAMESPACE, ContainerType, Field, Kind, Shape

_URN_UUID = "urn:uuid:"


class OpenTag:
    """A start tag being put together. It declares the namespaces that an edit has come to need."""

    __slots__ = ("_declared", "_xsi", "attributes", "prefix", "scope")

    def __init__(self, extras: Tag, prefix: str, scope: Scope) -> None:
        self.prefix = extras.get("prefix", prefix)
        self.attributes = dict(extras.get("attributes", ()))
        self._declared = dict(extras.get("xmlns", ()))
        self._xsi = extras.get("xsi")
        self.scope = scope.within(self._declared) if self._declared else scope

    def qualified(self, name: str) -> str:
        return f"{self.prefix}:{name}" if self.prefix else name

    def declare(self, wanted_prefix: str, namespace: str) -> str:
        prefix = self.scope.free_prefix(wanted_prefix)
        self._declared[prefix] = namespace
        self.scope = self.scope.within({prefix: namespace})
        return prefix

    def xsi(self, name: str) -> str:
        prefixes = self.scope.xsi_prefixes or [self.declare("xsi", XSI_NAMESPACE)]
        return f"{self._xsi if self._xsi in prefixes else prefixes[0]}:{name}"

    def set_nil(self, is_nil: bool) -> None:
        spelt = [f"{prefix}:nil" for prefix in self.scope.xsi_prefixes]
        stated = [name for name in spelt if name in self.attributes]
        if is_nil != any(self.attributes[n].strip(BLANKS) in ("true", "1") for n in stated):
            self.attributes = {n: text for n, text in self.attributes.items() if n not in stated}
            if is_nil:
                self.attributes[self.xsi("nil")] = "true"

    def opening(self, name: str) -> str:
        """The start tag up to its closing bracket."""
        text = f"<{name}{xmlns_attributes(self._declared)}" if self._declared else f"<{name}"
        for attribute, value in self.attributes.items():
            text += f' {attribute}="{escape_attribute(value)}"'
        return text


class Speller:
    """The source's own characters are used for as long as the statement still agrees with them."""

    def __init__(self, index: GraphIndex) -> None:
        self.doubts = 0
        """How many values it has warned of."""
        self._index = index

    def field(self, node: RdfTerm, about: Description, field: Field, tag: OpenTag) -> str | None:
        term = self._index.one(node, about, field.predicate)
        if field.kind is Kind.STRING:
            return None if term is None else term.value
        text = self._index.text(node, about, field.text_predicate)
        if term is None:
            return None if text is None or self._is_readable(field, text, tag) else text
        if field.kind is Kind.TERM:
            return self._term(node, term, text, tag)
        if field.kind is Kind.REFERENCE:
            return self._reference(node, term, text, field)
        if field.kind is Kind.TYPE:
            name = term.value.removeprefix(MAIML)
            agrees = text is not None and named_type(field, text, tag.scope) == name
            return text if agrees else tag.qualified(name)
        return self._typed(node, field.kind.value, term.value.removeprefix(_URN_UUID), text)

    def values(
        self, node: RdfTerm, about: Description, container: ContainerType, chunks: Chunks | None
    ) -> list[str]:
        """The text of each ``value`` element."""
        read = self._index.text
        value, text = read(node, about, "value"), read(node, about, "text")
        items = read(node, about, "items")
        is_list = container.shape in (Shape.LIST, Shape.ENUMERATION)
        if (value if is_list else items) is not None:
            wanted = "maiml:items" if is_list else "maiml:value"
            raise self._index.error(node, f"has a type that takes {wanted}; use that instead")
        if items is not None:
            return self._items(node, items, container, chunks)
        if value is not None:
            return [self._typed(node, container.item_type, value, text)]
        if self.is_nil(node, about):
            return [text or ""]
        # A readable text without its value means that the value was removed.
        return [] if text is None or normal_form(container.item_type, text) else [text]

    def is_nil(self, node: RdfTerm, about: Description) -> bool:
        return "value" not in about and self._index.text(node, about, "nil") in ("true", "1")

    def _items(
        self, node: RdfTerm, items: str, container: ContainerType, chunks: Chunks | None
    ) -> list[str]:
        if container.shape is Shape.LIST:
            has_line_breaks = "\n" in items or "\t" in items or "\r" in items
            return divide_list(collapse(items) if has_line_breaks else items, chunks)
        try:
            return split_items(items, container.shape)
        except (ValueError, RecursionError):
            cause = 'is an enumeration, so its maiml:items must be a JSON array such as ["a", "b"]'
            raise self._index.error(node, cause) from None

    def _typed(self, node: RdfTerm, item_type: str, lexical: str, text: str | None) -> str:
        if text is not None and is_same_value(item_type, text, lexical):
            return text
        if normal_form(item_type, lexical) == lexical:
            return lexical
        spelt = spelling(item_type, lexical)
        if normal_form(item_type, spelt) is None:
            self.doubts += 1
            warn(
                self._index.source, f"{node} holds {spelt[:60]!r}, which is not a valid {item_type}"
            )
        return spelt

    def _is_readable(self, field: Field, text: str, tag: OpenTag) -> bool:
        """If it is, the statement that it gave has been removed on purpose."""
        if field.kind is Kind.TYPE:
            return named_type(field, text, tag.scope) is not None
        if field.kind is Kind.TERM:
            return bool(text.strip(BLANKS))
        return field.kind is not Kind.REFERENCE and normal_form(field.kind.value, text) is not None

    def _term(self, node: RdfTerm, term: RdfTerm, text: str | None, tag: OpenTag) -> str:
        if isinstance(term, Literal):
            return term.value
        if text is not None and tag.scope.term(text.strip(BLANKS))[0] == term.value:
            return text
        qname = tag.scope.qname(term.value)
        if qname is None and isinstance(term, NamedNode):
            tag.declare("ns", split_term(term.value)[0])
            qname = tag.scope.qname(term.value)
        if qname is None:
            raise self._index.error(
                node,
                f"names the term {term}, which no QName can spell; end its IRI with an XML name",
            )
        return qname

    def _reference(self, node: RdfTerm, target: RdfTerm, text: str | None, field: Field) -> str:
        if isinstance(target, Literal):
            return target.value
        identifier = self._index.text(target, self._index.descriptions.get(target, {}), "id")
        if identifier is None:
            cause = f"has maiml:{field.predicate} {target}, which has no maiml:id or was removed"
            raise self._index.error(node, cause)
        agrees = text is not None and text.strip(BLANKS) == identifier.strip(BLANKS)
        return text if text is not None and agrees else identifier
