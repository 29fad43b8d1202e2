"""Which elements of a document are to be concealed."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from lxml import etree

from maiml_rdf.base.wording import closest, first_few
from maiml_rdf.errors import InputError, warn
from maiml_rdf.graph.naming import Scope, split_term, term_base, vendor_namespace
from maiml_rdf.integrity.traces import place_of
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import expand
from maiml_rdf.xml.canonical import bindings
from maiml_rdf.xml.citations import child_text
from maiml_rdf.xml.editing import all_declarations
from maiml_rdf.xml.parsing import BLANKS, Element, local_name, text_of
from maiml_rdf.xml.schema import CONTAINERS, INSTANCES, TEMPLATES, XSI_TYPE

_PLACES_SHOWN = 10
_WHOLES = (*INSTANCES, *TEMPLATES)


class Concealment:
    """The arguments of `encrypt`, applied to one document after another."""

    def __init__(
        self,
        terms: Sequence[str],
        namespaces: Sequence[str],
        whole: Sequence[str],
        thesaurus: Contents,
    ) -> None:
        self._thesaurus = thesaurus
        self._terms = [name.strip() for name in terms]
        self._namespaces = [bare_namespace(name) for name in namespaces]
        self._whole = [name.strip() for name in whole]
        self._asked = {
            "--term": self._terms,
            "--namespace": self._namespaces,
            "--whole": self._whole,
        }
        if not any(self._asked.values()):
            raise InputError("encrypt", "say what to conceal, with --term, --namespace or --whole")
        for option, names in self._asked.items():
            if "" in names:
                raise InputError(option, "is empty")
        self._concepts = {name: self._concepts_under(name) for name in self._terms}
        self._matched: set[tuple[str, str]] = set()
        self._seen: dict[str, set[str]] = {option: set() for option in self._asked}

    def holders(self, root: Element, source: str) -> list[Element]:
        """The elements whose content goes, in document order. None is inside another."""
        names = _DocumentNames(root, self._thesaurus.prefixes)
        self._seen["--namespace"].update(name for pair in all_declarations(root) for name in pair)
        chosen: dict[Element, None] = {}
        near: set[str] = set()
        for element in root.iter(etree.Element):
            found = {*self._as_whole(element), *self._as_container(element, names)}
            self._matched |= found
            if _is_inside(element, chosen):
                continue
            if found:
                chosen[element] = None
            else:
                near.update(key for key in _keys(element) if self._is_near(names.iri(key, element)))
        if near:
            cause = "these keys stay readable where their match to the concept is not exact"
            warn(source, f"{cause}: {', '.join(sorted(near))}")
        private = set[str]().union(*map(names.spellings_of_namespace, self._namespaces))
        readable = (each for each in root.iter(etree.Element) if not _is_inside(each, chosen))
        if private and (left := [each for each in readable if names.used_by(each) & private]):
            cause = "only containers are concealed, so names in that namespace stay readable in"
            warn(source, f"{cause} {first_few(list(map(place_of, left)), _PLACES_SHOWN)}")
        return list(chosen)

    def require_matches(self, source: str) -> None:
        """A misspelt name must not pass for one that was concealed."""
        for option, names in self._asked.items():
            for name in names:
                if (option, name) not in self._matched:
                    cause = f"nothing matches {option} {name}, so nothing was written"
                    raise InputError(source, f"{cause}{self._hint(option, name)}")

    def _hint(self, option: str, name: str) -> str:
        if option == "--term" and name in self._seen["--whole"]:
            return f"; did you mean --whole {name}?"
        if option == "--term" and self._concepts[name]:
            return "; no key is mapped to that concept, so name the key or give --thesaurus"
        guess = closest(name, self._seen[option] - {name})
        return f"; did you mean {guess}?" if guess else ""

    def _as_whole(self, element: Element) -> Iterator[tuple[str, str]]:
        if (kind := local_name(element)) in _WHOLES:
            uuid, name = child_text(element, "{*}uuid"), child_text(element, "{*}name")
            own = {kind, element.get("id", "").strip(BLANKS), name, name.rpartition(":")[2]}
            self._seen["--whole"] |= own
            for wanted in self._whole:
                if wanted in own or wanted.lower() == uuid.lower():
                    yield "--whole", wanted

    def _as_container(self, element: Element, names: "_DocumentNames") -> Iterator[tuple[str, str]]:
        for key in _keys(element):
            iri, local = names.scope(element).term(key)
            self._seen["--term"].update((key, local))
            above = element.iterancestors()
            parents = tuple(names.iri(each, parent) for parent in above for each in _keys(parent))
            means = {iri, *(sense.concept for sense in self._thesaurus.senses(iri, parents))}
            for term in self._terms:
                if (
                    names.spellings_of_term(term) & {key, iri, local}
                    or self._concepts[term] & means
                ):
                    yield "--term", term
            for namespace in self._namespaces:
                if names.spellings_of_namespace(namespace) & names.namespaces_of(key, element):
                    yield "--namespace", namespace

    def _concepts_under(self, name: str) -> set[str]:
        """The concepts that ``name`` may mean, and all narrower ones."""
        concepts = self._thesaurus.concepts
        found = {concept.iri for concept in self._thesaurus.concepts_named(name)}
        found |= {expand(name, self._thesaurus.prefixes) or name} & concepts.keys()
        while narrower := {i for i, c in concepts.items() if found & set(c.broader)} - found:
            found |= narrower
        return found

    def _is_near(self, iri: str) -> bool:
        targets = {row.seen_from(iri)[1] for row in self._thesaurus.graph.touching(iri)}
        return any(concepts & targets for concepts in self._concepts.values())


class _DocumentNames:
    """What names stand for in one document. ``known`` are prefixes that a user may write too."""

    def __init__(self, root: Element, known: Mapping[str, str]) -> None:
        self._unprefixed = vendor_namespace(root)
        self._bound: defaultdict[str, set[str]] = defaultdict(set)
        for prefix, namespace in (*all_declarations(root), *known.items()):
            self._bound[prefix].add(namespace)
        self._scopes: dict[tuple[tuple[str, str], ...], Scope] = {}

    def scope(self, element: Element) -> Scope:
        in_force = tuple(bindings(element).items())
        if in_force not in self._scopes:
            self._scopes[in_force] = Scope(dict(in_force), self._unprefixed)
        return self._scopes[in_force]

    def iri(self, qname: str, element: Element) -> str:
        return self.scope(element).term(qname)[0]

    def spellings_of_term(self, name: str) -> set[str]:
        prefix, _, local = name.partition(":")
        return {name, *(f"{term_base(namespace)}{local}" for namespace in self._bound[prefix])}

    def spellings_of_namespace(self, name: str) -> set[str]:
        return {name, *map(bare_namespace, self._bound[name])}

    def namespaces_of(self, qname: str, element: Element) -> set[str]:
        """Its prefix too, which may not be declared."""
        prefix, colon, _ = qname.partition(":")
        written = (prefix, self.scope(element).bindings.get(prefix, "")) if colon else ()
        return set(map(bare_namespace, (*written, split_term(self.iri(qname, element))[0])))

    def used_by(self, element: Element) -> set[str]:
        """The namespaces of its tag and attributes, and of its text if that holds names."""
        tags = (str(element.tag), *element.keys())
        used = {bare_namespace(tag.rpartition("}")[0][1:]) for tag in tags}
        name, parent = local_name(element), element.getparent()
        kind = "" if parent is None else parent.get(XSI_TYPE, "").lower()
        if name == "name" or (name == "value" and "qualifiedname" in kind):
            used.update(*(self.namespaces_of(each, element) for each in text_of(element).split()))
        return used


def bare_namespace(name: str) -> str:
    """People leave off a namespace's last ``#`` or ``/``, and add a prefix's colon."""
    return name.strip().rstrip("#/:")


def _keys(element: Element) -> list[str]:
    """For a container whose ``key`` is misspelt, each attribute that may be it."""
    name = local_name(element)
    if key := element.get("key", "").strip(BLANKS):
        return [] if name in ("chain", "parent") else [key]
    others = (text.strip(BLANKS) for each, text in element.items() if each != XSI_TYPE)
    return list(filter(None, others)) if name in CONTAINERS else []


def _is_inside(element: Element, holders: Collection[Element]) -> bool:
    return any(above in holders for above in element.iterancestors())
