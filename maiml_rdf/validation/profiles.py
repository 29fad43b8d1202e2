"""Reading a lab's own shapes. An engine passes over most slips in silence, so they are refused."""

import re
from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path

from pyoxigraph import NamedNode, Store, Triple, parse

from maiml_rdf.base.decoding import decode_text
from maiml_rdf.base.files import ONTOLOGY, read_file
from maiml_rdf.base.namespaces import CONCEPT, MAIML, PREFIXES, RDF
from maiml_rdf.base.options import Locations, flat
from maiml_rdf.errors import InputError, warn
from maiml_rdf.graph.read.faults import hint
from maiml_rdf.rdf.syntaxes import read_rdf, syntax_by_name
from maiml_rdf.validation.shapes import SH, TARGETS

_CLASSES = {NamedNode(f"{PREFIXES[prefix]}Class") for prefix in ("rdfs", "owl")}
_PYTHON_KEYWORDS = ("and", "class", "in", "not", "or")
_NOT_RUN = {f"{SH}{name}": name for name in ("rule", "js")}
_QUERIES = {f"{SH}{name}" for name in ("select", "ask", "construct")}
_ESCAPE = re.compile(r"\\(?:u|U0000)([0-9A-Fa-f]{4})")
_SERVICE = re.compile("(servic)e", re.IGNORECASE)


def profile_paths(profiles: Locations) -> list[Path]:
    """Each file named, and the Turtle files in each folder named."""
    paths = []
    for path in map(Path, flat(profiles)):
        found = sorted(path.glob("*.ttl")) if path.is_dir() else [path]
        if not found:
            raise InputError(str(path), "holds no .ttl file of shapes")
        paths += found
    return list(dict.fromkeys(paths))


def read_profiles(paths: list[Path], thesaurus: list[Triple]) -> list[tuple[str, list[Triple]]]:
    files = [(str(path), _read(path)) for path in paths]
    everything = [triple for _, triples in files for triple in triples]
    if files and not any(map(_is_target, everything)):
        cause = "has no shape with a target, so it would check nothing"
        raise InputError(files[0][0], f"{cause}; add one such as sh:targetClass maiml:Condition")
    with_path = {triple.subject for triple in everything if triple.predicate.value == f"{SH}path"}
    for name, triples in files:
        for slip in _slips(triples, with_path, thesaurus):
            raise InputError(name, slip)
        if any(triple.predicate.value == f"{PREFIXES['owl']}imports" for triple in triples):
            warn(name, "owl:imports is not followed; give each file of shapes yourself")
    return files


@cache
def ontology() -> list[Triple]:
    return [quad.triple for quad in parse(path=ONTOLOGY / "maiml.ttl")]


def _read(path: Path) -> list[Triple]:
    name, data = str(path), read_file(path)
    syntax = syntax_by_name(name) or "ttl"
    if syntax in ("ttl", "trig"):  # for names such as <#MyShape>; no line is added
        data = f"@base <{path.absolute().as_uri()}> . {decode_text(data, name)}".encode()
    return [quad.triple for quad in read_rdf(data, name, syntax)]


def _is_target(triple: Triple) -> bool:
    is_class = triple.predicate.value == f"{RDF}type" and triple.object in _CLASSES
    return is_class or triple.predicate.value in TARGETS


def _slips(
    triples: list[Triple], with_path: Collection[object], thesaurus: list[Triple]
) -> Iterator[str]:
    from rdflib.namespace import SH as SHACL_TERMS

    vocabularies = {
        "sh": (SH, {*SHACL_TERMS.__annotations__, *_PYTHON_KEYWORDS}),
        "maiml": (MAIML, _defined(MAIML, ontology())),
        "mc": (CONCEPT, _defined(CONCEPT, thesaurus)),
    }
    used = (term.value for triple in triples for term in triple if isinstance(term, NamedNode))
    for iri in dict.fromkeys(used):
        for prefix, (namespace, known) in vocabularies.items():
            name = iri.removeprefix(namespace)
            if name not in (iri, "") and name not in known:
                remedy = hint(name, sorted(known), "check its spelling")
                yield f"there is no {prefix}:{name}: {remedy}"
    for _, predicate, value in triples:
        if predicate.value == f"{SH}property" and value not in with_path:
            yield "a shape under sh:property has no sh:path: add one"
        if name := _NOT_RUN.get(predicate.value, ""):
            yield f"sh:{name} is not run: state the condition in SHACL Core or with sh:sparql"
        if predicate.value in _QUERIES and _calls_a_service(value.value):
            yield "a query uses SERVICE, which SHACL forbids: remove it"


def _defined(namespace: str, triples: list[Triple]) -> set[str]:
    subjects = (t.subject.value for t in triples if isinstance(t.subject, NamedNode))
    return {iri.removeprefix(namespace) for iri in subjects if iri.startswith(namespace)}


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
