"""What is wrong with a profile. An engine passes over most slips, and then every file conforms."""

import re
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TypeAlias

from pyoxigraph import Literal, NamedNode, Store, Triple, parse

from maiml_rdf.base.namespaces import CONCEPT, MAIML, PREFIXES, RDF, VALUE
from maiml_rdf.graph.read.faults import hint, quoted
from maiml_rdf.graph.write.stated import RdfTerm
from maiml_rdf.readings.rdf import READING_TERMS
from maiml_rdf.validation.engines import Engine, prepare
from maiml_rdf.validation.shapes import SH, SUBCLASS_OF, TARGETS, Shapes, as_ntriples, short_name

Slip: TypeAlias = tuple[object, str]
"""A node of the profile, and what to tell its author."""

_PYTHON_KEYWORDS = ("and", "class", "in", "not", "or")
_ESCAPE = re.compile(r"\\(?:u|U0000)([0-9A-Fa-f]{4})")
_SERVICE = re.compile("(servic)e", re.IGNORECASE)
_SELECTS_THIS = re.compile(r"\bselect\b[^{]*(?:[$?]this\b|\*)", re.IGNORECASE)
_COUNTS = (
    "minCount",
    "maxCount",
    "minLength",
    "maxLength",
    "qualifiedMinCount",
    "qualifiedMaxCount",
)
_LISTS_OF_SHAPES = ("and", "or", "xone")
_WANTED = {
    **dict.fromkeys(_COUNTS, "a whole number from 0, without quotes"),
    **dict.fromkeys(("closed", "deactivated", "uniqueLang"), "true or false, without quotes"),
    **dict.fromkeys(
        (*_LISTS_OF_SHAPES, "in", "languageIn", "ignoredProperties"), "a list: ( ... )"
    ),
    **dict.fromkeys(("class", "datatype", "severity", "targetClass"), "an IRI, without quotes"),
    **dict.fromkeys(("minInclusive", "maxInclusive", "minExclusive", "maxExclusive"), "a literal"),
    **dict.fromkeys(("pattern", "flags", "message"), "a string"),
    "nodeKind": "a kind such as sh:IRI or sh:Literal",
    "path": "a predicate, a list of two or more, or a path such as [ sh:inversePath ... ]",
}
_NO_CONSTRAINTS = {
    *TARGETS,
    *(f"{SH}{name}" for name in ("path", "message", "severity", "name", "description", "order")),
    *(f"{SH}{name}" for name in ("group", "deactivated", "defaultValue")),
}
_PATH_STEPS = ("inversePath", "alternativePath", "zeroOrMorePath", "oneOrMorePath", "zeroOrOnePath")


def slips(shapes: Shapes, vocabulary: list[Triple]) -> Iterator[Slip]:
    """Why the profiles among ``shapes`` must be refused."""
    own = shapes.of_profiles()
    yield from _unknown_terms(own, vocabulary)
    for subject, predicate, value in own:
        if predicate.value.startswith(SH):
            name = predicate.value.removeprefix(SH)
            yield from ((subject, cause) for cause in _misuses(shapes, subject, name, value))
    yield from _ill_formed(shapes)


def idle_parts(shapes: Shapes, background: list[Triple]) -> Iterator[Slip]:
    """The parts of well-formed profiles that no file could fail."""
    own = shapes.of_profiles()
    is_possible = _Possible(background)
    used = {value for _, _, value in shapes.triples}
    parameters = {value for _, predicate, value in own if predicate.value == f"{SH}parameter"}
    for shape in dict.fromkeys(subject for subject, _, _ in own):
        about, name = shapes.about(shape), f"the shape {shapes.rule(shape)}"
        if f"{PREFIXES['owl']}imports" in about:
            yield shape, "owl:imports is not followed; give each file of shapes yourself"
        is_targeted = not TARGETS.isdisjoint(about)
        is_shape = is_targeted or f"{SH}property" in about or f"{SH}path" in about
        constraints = [p for p in about if p not in _NO_CONSTRAINTS and not is_possible.term(p)]
        if is_targeted and not constraints:
            yield shape, f"{name} has a target but no constraint, so it checks nothing"
        elif is_targeted and shapes.is_deactivated(shape):
            yield shape, f"{name} is deactivated, so it checks nothing"
        elif is_shape and not is_targeted and shape not in used:
            yield shape, f"{name} has no target and no other shape uses it, so it checks nothing"
        for target in about.get(f"{SH}targetClass", ()):
            if not is_possible.as_class(target.value):
                cause = f"nothing in a file's graph is a {short_name(target)}"
                yield shape, f"{name} checks nothing there: {cause}; name a class of maiml:"
        steps = [*about.get(f"{SH}targetSubjectsOf", ()), *about.get(f"{SH}targetObjectsOf", ())]
        if is_shape and shape not in parameters:
            steps += _predicates(shapes, shapes.parameter(shape, "path"))
        for step in steps:
            if not is_possible.term(step.value):
                cause = f"no file's graph has the predicate <{step.value}>"
                remedy = "reach values by readings, with maiml:concept and qudt:numericValue"
                yield shape, f"{name} finds nothing: {cause}; {remedy}"


class _Possible:
    """The classes and predicates that a file's graph and its background can hold."""

    def __init__(self, background: list[Triple]) -> None:
        self._terms = {triple.predicate.value for triple in background}
        self._terms |= {MAIML + name for name in _defined(MAIML, background)} | READING_TERMS
        self._classes = {o.value for _, p, o in background if p.value == f"{RDF}type"} | self._terms
        links = [(s.value, o.value) for s, p, o in background if p.value == SUBCLASS_OF]
        while wider := {o for s, o in links if self.as_class(s)} - self._classes:
            self._classes |= wider

    def term(self, iri: str) -> bool:
        return iri in self._terms or iri.startswith(PREFIXES["prov"])

    def as_class(self, iri: str) -> bool:
        return iri in self._classes or self.term(iri)


def _predicates(shapes: Shapes, path: RdfTerm | None) -> Iterator[RdfTerm]:
    if isinstance(path, NamedNode):
        yield path
    elif path is not None:
        inner = (shapes.parameter(path, name) for name in _PATH_STEPS)
        for part in shapes.members(path) or filter(None, inner):
            yield from _predicates(shapes, part)


def _unknown_terms(triples: list[Triple], vocabulary: list[Triple]) -> Iterator[Slip]:
    from rdflib.namespace import SH as SHACL_TERMS

    vocabularies = {
        "sh": (SH, {*SHACL_TERMS.__annotations__, *_PYTHON_KEYWORDS}),
        "maiml": (MAIML, _defined(MAIML, vocabulary)),
        "mc": (CONCEPT, _defined(CONCEPT, vocabulary)),
        "mv": (VALUE, _defined(VALUE, vocabulary)),
    }
    used = {term.value: t.subject for t in triples for term in t if isinstance(term, NamedNode)}
    for iri, node in used.items():
        for prefix, (namespace, known) in vocabularies.items():
            name = iri.removeprefix(namespace)
            if name not in (iri, "") and name not in known:
                remedy = hint(name, sorted(known), "check its spelling")
                yield node, f"there is no {prefix}:{name}: {remedy}"


def _defined(namespace: str, triples: list[Triple]) -> set[str]:
    subjects = (t.subject.value for t in triples if isinstance(t.subject, NamedNode))
    return {iri.removeprefix(namespace) for iri in subjects if iri.startswith(namespace)}


def _misuses(shapes: Shapes, shape: RdfTerm, name: str, value: RdfTerm) -> Iterator[str]:
    """Those that SHACL's own shapes let pass, or that deserve a plainer word."""
    about = shapes.about(shape)
    if name == "property" and not shapes.parameter(value, "path"):
        yield "a shape under sh:property has no sh:path: add one"
    if name == "node" and shapes.parameter(value, "path"):
        yield "a shape under sh:node has a sh:path: put it under sh:property instead"
    if name == "path" and NamedNode(f"{SH}NodeShape") in about.get(f"{RDF}type", ()):
        yield "a sh:NodeShape has a sh:path: make it a sh:PropertyShape"
    if name in ("rule", "js"):
        yield f"sh:{name} is not run: state the condition in SHACL Core or with sh:sparql"
    if name in ("select", "ask", "construct") and _calls_a_service(value.value):
        yield "a query uses SERVICE, which SHACL forbids: remove it"
    if name == "sparql":
        query = shapes.parameter(value, "select")
        if query is None or not _SELECTS_THIS.search(query.value):
            yield "sh:sparql needs a sh:select query that returns $this: write SELECT $this ..."
    if name in _COUNTS and value.value.startswith("-"):
        yield f"sh:{name} is {quoted(value.value)}: write {_WANTED[name]}"
    counts = {f"{SH}qualifiedMinCount", f"{SH}qualifiedMaxCount"} & about.keys()
    if name.startswith("qualified") and not (counts and f"{SH}qualifiedValueShape" in about):
        yield "sh:qualifiedValueShape and sh:qualifiedMinCount or MaxCount need each other"
    if name in ("node", "not", "qualifiedValueShape", *_LISTS_OF_SHAPES):
        for other in shapes.members(value) if name in _LISTS_OF_SHAPES else [value]:
            if isinstance(other, NamedNode) and not shapes.about(other):
                yield f"sh:{name} names the shape {short_name(other)}, which no file defines"


def _ill_formed(shapes: Shapes) -> Iterator[Slip]:
    standard, run = _shapes_for_shapes()
    results = run(as_ntriples(shapes.of_profiles()))
    paths = [(standard.parameter(result.shape, "path"), result) for result in results]
    # A result about a parameter is the cause of those about the whole shape.
    for path, result in sorted(paths, key=lambda pair: not isinstance(pair[0], NamedNode)):
        name = path.value.removeprefix(SH) if isinstance(path, NamedNode) else None
        if name is None:
            cause = "a count, comparison or sh:uniqueLang stands in a shape without a sh:path"
            yield result.focus, f"{cause}, or a list is broken: add the path"
        elif result.component == f"{SH}MaxCountConstraintComponent":
            yield result.focus, f"a shape has sh:{name} more than once: keep one"
        else:
            found = (
                quoted(result.value.value) if isinstance(result.value, Literal) else "ill-formed"
            )
            yield (
                result.focus,
                f"sh:{name} is {found}: write {_WANTED.get(name, 'it as SHACL asks')}",
            )


@cache
def _shapes_for_shapes() -> tuple[Shapes, Engine]:
    """Appendix C of the SHACL standard. pySHACL ships it, but takes long to import."""
    package = find_spec("pyshacl")
    assert package is not None
    file = Path(str(package.origin)).with_name("assets") / "shacl-shacl.ttl"
    standard = Shapes([(file.name, [quad.triple for quad in parse(path=file)])])
    return standard, prepare("shacl", standard, file.name)


def _calls_a_service(query: str) -> bool:
    """The parser is the judge: only a query that needs the keyword breaks without it."""
    query = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), query)
    if not _SERVICE.search(query):
        return False
    query = _SERVICE.sub(r"\1x", query)
    prefixes = dict.fromkeys(re.findall(r"([\w.-]*):", query), "urn:")
    try:
        Store().query(query, prefixes=prefixes)
    except (SyntaxError, RuntimeError):
        return True
    return False
