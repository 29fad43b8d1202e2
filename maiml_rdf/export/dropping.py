"""Removing the terms of private namespaces before disclosure (guideline 7.4)."""

from collections.abc import Iterable, Sequence

from lxml import etree

from maiml_rdf.base.wording import closest
from maiml_rdf.errors import InputError
from maiml_rdf.export.editable import EditableXml
from maiml_rdf.graph.naming import split_term
from maiml_rdf.integrity.concealment import bare_namespace
from maiml_rdf.integrity.traces import Traces, value_label
from maiml_rdf.terms.usage import Term
from maiml_rdf.xml.canonical import canonical_fragment, epilog, prolog, remark
from maiml_rdf.xml.editing import all_declarations, remove, set_text, without_declarations
from maiml_rdf.xml.parsing import BLANKS, Element, local_name, namespace_of, parse_xml, text_of
from maiml_rdf.xml.schema import MAIML_NAMESPACE, XSI_NAMESPACE, XSI_NIL

_OPTION = "--drop-namespace"


class Dropper:
    """Each of ``names`` is a namespace, or its prefix in a file or in ``terms``."""

    def __init__(self, names: Sequence[str], terms: Iterable[Term]) -> None:
        self._names = {bare_namespace(name): name for name in names}
        listed = {
            bare_namespace(split_term(term.iri)[0]): term.curie.partition(":")[0] for term in terms
        }
        self._listed = {ns: prefix for ns, prefix in listed.items() if prefix in self._names}
        self._matched: set[str] = set()
        self._seen: set[str] = set()
        if "" in self._names:
            raise InputError(_OPTION, "is empty; give a namespace or a prefix")

    def drop(self, tree: EditableXml) -> Traces | None:
        """What was removed; None if the document holds nothing private, and is left as it is."""
        declared = all_declarations(tree.root)
        self._seen.update(name for pair in declared for name in pair)
        named = [ns for prefix, ns in declared if self._is_named(prefix) | self._is_named(ns)]
        if needed := {MAIML_NAMESPACE, XSI_NAMESPACE, namespace_of(tree.root)}.intersection(named):
            raise InputError(_OPTION, f"MaiML cannot be written without {min(needed)}")
        private = {*map(bare_namespace, named), *self._names, *self._listed}
        prefixes = {prefix for prefix, ns in declared if bare_namespace(ns) in private}
        removal = _Removal(tree, private, prefixes)
        removal.run()
        self._matched |= {
            self._listed.get(each, each) for each in removal.matched
        } | removal.matched
        return removal.traces if removal.is_needed else None

    def words_in(self, trees: Iterable[EditableXml]) -> Traces:
        """The texts that these documents lose. The trees are used up."""
        words = Traces()
        for traces in filter(None, map(self.drop, trees)):
            words.add_words_of(traces)
        return words

    def require_matches(self) -> None:
        """A misspelt namespace must not pass for one that was removed."""
        for bare, name in self._names.items():
            if bare not in self._matched:
                near = closest(name, self._seen)
                hint = f"; did you mean {near}?" if near else ""
                cause = f"no exported document has {name!r}, so nothing was written{hint}"
                raise InputError(_OPTION, cause)

    def _is_named(self, name: str) -> bool:
        if bare_namespace(name) not in self._names:
            return False
        self._matched.add(bare_namespace(name))
        return True


class _Removal:
    def __init__(self, tree: EditableXml, private: set[str], prefixes: set[str]) -> None:
        self.traces = Traces()
        self.matched: set[str] = set()
        self.is_needed = False
        self._tree = tree
        self._private = private
        self._prefixes = prefixes
        self._lost_ids: set[str] = set()

    def run(self) -> None:
        tree = self._tree
        identifiers = set(tree.values("ID"))
        names = set(tree.elements("name"))
        for element in list(tree.root.iterdescendants(etree.Element)):
            if self._is_private_element(element, is_name=element in names):
                self._note(element, identifiers)
                remove(element)
        for element in tree.root.iter(etree.Element):
            self._clear_attributes(element)
        for value in list(tree.values("QName")):
            self._drop_items(
                value, [n for n in text_of(value).split() if self._is_private(n, value)]
            )
        for value in list(tree.values("anyURI")):
            self._drop_items(value, list(filter(self._is_private_iri, text_of(value).split())))
        for value in list(tree.values("IDREF")):
            if self._lost_ids.intersection(text_of(value).split()):
                self._blank(value)
        self._clear_remarks()
        for namespace in self._private:
            if ":" in namespace:
                self.traces.add(f"the namespace {namespace}", namespace)

    def _drop_items(self, value: Element, private: list[str]) -> None:
        for item in private:
            self.traces.add(value_label(value), split_term(item)[1])
        if private:
            self._blank(value)

    def _is_private_iri(self, iri: str) -> bool:
        spellings = (each for each in map(bare_namespace, (iri, split_term(iri)[0])) if ":" in each)
        found = self._private.intersection(spellings)
        self.matched |= found
        return bool(found)

    def _is_private(self, qname: str, element: Element) -> bool:
        scope = self._tree.scope(element)
        prefix, colon, _ = qname.partition(":")
        # What was written with a private prefix is private even if it is no proper name.
        spellings = [prefix, scope.bindings.get(prefix, "")] if colon else []
        found = self._private.intersection(
            map(bare_namespace, (*spellings, split_term(scope.term(qname)[0])[0]))
        )
        self.matched |= found
        return bool(found)

    def _is_private_element(self, element: Element, *, is_name: bool) -> bool:
        if bare_namespace(namespace_of(element)) in self._private:
            return True
        if is_name:
            name = text_of(element).strip(BLANKS)
            return bool(name) and self._is_private(name, element)
        key = element.get("key", "").strip(BLANKS)
        if key and local_name(element) not in ("chain", "parent"):
            return self._is_private(key, element)
        # An XES extension or classifier, or a container whose `key` is misspelt.
        return "id" not in element.attrib and any(map(self._mentions, element.values()))

    def _mentions(self, text: str) -> bool:
        words = text.split()
        return any(
            word.partition(":")[0] in self._prefixes or bare_namespace(word) in self._private
            for word in words
            if ":" in word
        )

    def _note(self, element: Element, identifiers: set[Element]) -> None:
        self.is_needed = True
        label = value_label(element)
        if key := element.get("key", "").strip(BLANKS):
            self.traces.add(f"the key {key}", key if ":" in key else "")
        for inner in element.iter(etree.Element):
            self.traces.add_element(inner, label)
            identifier = text_of(inner) if inner in identifiers else inner.get("id", "")
            self._lost_ids.update(identifier.split())

    def _clear_attributes(self, element: Element) -> None:
        for name, text in element.items():
            is_foreign = bare_namespace(name.rpartition("}")[0][1:]) in self._private
            is_dangling = name == "ref" and text.strip(BLANKS) in self._lost_ids
            if is_foreign or is_dangling or (name != "key" and self._mentions(text)):
                self.is_needed = True
                if is_foreign:
                    self.traces.add(f"the attribute {name.rpartition('}')[2]}", text)
                del element.attrib[name]

    def _blank(self, value: Element) -> None:
        """The container stays, since a template's default would come into force in its place."""
        self.is_needed = True
        container = value.getparent()
        assert container is not None
        for each in container.findall("{*}value"):
            set_text(each, "")
        if self._tree.type_of(container).is_nillable:
            value.set(XSI_NIL, "true")
        container.attrib.pop("size", None)

    def _clear_remarks(self) -> None:
        """A comment can repeat a private value in any form, so none is kept."""
        root = self._tree.root
        remarks = list(root.iter(etree.Comment, etree.ProcessingInstruction))
        said = "".join([prolog(root), *map(remark, remarks), epilog(root)])
        marks = [*(f"{prefix}:" for prefix in self._prefixes if prefix), *self._private]
        self.is_needed = self.is_needed or any(":" in mark and mark in said for mark in marks)
        if self.is_needed:
            for node in remarks:
                remove(node)
            alone = parse_xml(canonical_fragment(root, {}).encode(), "the rewritten document")
            self._tree.root = without_declarations(
                alone, lambda _, ns: bare_namespace(ns) in self._private
            )
