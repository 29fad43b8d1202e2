"""Which elements of a document are to be concealed."""

from collections.abc import Callable, Collection, Iterator, Sequence

from lxml import etree

from maiml_rdf.base.wording import closest
from maiml_rdf.errors import InputError, warn
from maiml_rdf.graph.naming import Scope, split_term, term_base, vendor_namespace
from maiml_rdf.integrity.traces import place_of
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import expand
from maiml_rdf.xml.canonical import bindings
from maiml_rdf.xml.editing import all_declarations
from maiml_rdf.xml.parsing import BLANKS, Element, local_name, text_of
from maiml_rdf.xml.schema import CONTAINERS, INSTANCES, TEMPLATES, XSI_TYPE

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
        unprefixed, declared = vendor_namespace(root), all_declarations(root)
        declared += self._thesaurus.prefixes.items()
        self._seen["--namespace"].update(name for pair in all_declarations(root) for name in pair)
        terms = {name: _spellings_of_term(name, declared) for name in self._terms}
        namespaces = {
            name: {name, *(bare_namespace(iri) for prefix, iri in declared if prefix == name)}
            for name in self._namespaces
        }
        scopes: dict[tuple[tuple[str, str], ...], Scope] = {}

        def scope_of(element: Element) -> Scope:
            in_force = tuple(bindings(element).items())
            if in_force not in scopes:
                scopes[in_force] = Scope(dict(in_force), unprefixed)
            return scopes[in_force]

        chosen: dict[Element, None] = {}
        iris: dict[Element, str] = {}
        near: set[str] = set()
        for element in root.iter(etree.Element):
            found = {("--whole", name) for name in self._as_whole(element)}
            for key in _keys(element):
                scope = scope_of(element)
                iri, local = scope.term(key)
                iris[element] = iri
                self._seen["--term"].update((key, local))
                parents = tuple(iris[each] for each in element.iterancestors() if each in iris)
                means = {iri, *(sense.concept for sense in self._thesaurus.senses(iri, parents))}
                found.update(
                    ("--term", name)
                    for name, spellings in terms.items()
                    if spellings & {key, iri, local} or self._concepts[name] & means
                )
                own = _namespaces_of(key, scope)
                found.update(("--namespace", n) for n, each in namespaces.items() if each & own)
                if not found and self._is_near(iri):
                    near.add(key)
            self._matched |= found
            if found and not any(above in chosen for above in element.iterancestors()):
                chosen[element] = None
        if near:
            cause = "these keys stay readable where their match to the concept is not exact"
            warn(source, f"{cause}: {', '.join(sorted(near))}")
        private = set().union(*namespaces.values())
        if names := sorted(_names_in(private, root, chosen, scope_of)):
            cause = "only containers are concealed, so names in that namespace stay readable in"
            warn(source, f"{cause}: {', '.join(names)}")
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

    def _as_whole(self, element: Element) -> Iterator[str]:
        if (kind := local_name(element)) in _WHOLES:
            uuid, name = (
                "" if (child := element.find(f"{{*}}{tag}")) is None else text_of(child).strip()
                for tag in ("uuid", "name")
            )
            own = {kind, element.get("id", "").strip(BLANKS), name, name.rpartition(":")[2]}
            self._seen["--whole"] |= own
            yield from (each for each in self._whole if each in own or each.lower() == uuid.lower())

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


def _spellings_of_term(name: str, declared: list[tuple[str, str]]) -> set[str]:
    prefix, _, local = name.partition(":")
    return {name, *(f"{term_base(iri)}{local}" for each, iri in declared if each == prefix)}


def _namespaces_of(qname: str, scope: Scope) -> set[str]:
    prefix, colon, _ = qname.partition(":")
    written = (prefix, scope.bindings.get(prefix, "")) if colon else ()
    return set(map(bare_namespace, (*written, split_term(scope.term(qname)[0])[0])))


def _names_in(
    private: set[str],
    root: Element,
    chosen: Collection[Element],
    scope_of: Callable[[Element], Scope],
) -> set[str]:
    """The places of ``name`` elements, values and other XML in these namespaces."""
    places = set()
    for element in root.iter(etree.Element) if private else ():
        name, parent = local_name(element), element.getparent()
        kind = "" if parent is None else parent.get(XSI_TYPE, "").lower()
        own = {
            bare_namespace(each.rpartition("}")[0][1:])
            for each in (str(element.tag), *element.keys())
        }
        if name == "name" or (name == "value" and "qualifiedname" in kind):
            own.update(
                *(_namespaces_of(each, scope_of(element)) for each in text_of(element).split())
            )
        if own & private and not any(above in chosen for above in element.iterancestors()):
            places.add(place_of(element))
    return places
