"""Reading a lab's own shapes, so that either engine finds in them what their author meant."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from pyoxigraph import NamedNode, Triple, parse

from maiml_rdf.base.decoding import decode_text
from maiml_rdf.base.files import ONTOLOGY, read_file
from maiml_rdf.base.namespaces import PREFIXES, RDF
from maiml_rdf.base.options import Locations, flat
from maiml_rdf.errors import InputError, warn
from maiml_rdf.graph.naming import split_term
from maiml_rdf.rdf.syntaxes import read_rdf, syntax_by_name
from maiml_rdf.readings.rdf import READING_TERMS
from maiml_rdf.validation.shapes import SH, SUBCLASS_OF, TARGETS, Shapes, shipped_files
from maiml_rdf.validation.slips import idle_parts, slips

_TYPE = NamedNode(f"{RDF}type")
_METACLASSES = {f"{PREFIXES['rdfs']}Class", f"{PREFIXES['owl']}Class"}


def profile_paths(profiles: Locations) -> list[Path]:
    """Each file named, and the Turtle files in each folder named."""
    paths = []
    for path in map(Path, flat(profiles)):
        found = sorted(path.glob("*.ttl")) if path.is_dir() else [path]
        if not found:
            raise InputError(str(path), "holds no .ttl file of shapes")
        paths += found
    return list(dict.fromkeys(paths))


def read_profiles(paths: list[Path], thesaurus: list[Triple]) -> tuple[Shapes, list[Triple]]:
    """These and the shipped shapes, and the triples that they see beside a file's graph.

    Raises `InputError` for a faulty profile, and warns of each part that can check nothing.
    """
    files = [(str(path), _read(path)) for path in paths]
    files = [(name, [*triples, *_implied(triples)]) for name, triples in files]
    stated = [triple for _, triples in files for triple in triples]
    if not any(triple.predicate.value in TARGETS for triple in stated):
        cause = "has no shape with a target, so it would check nothing"
        raise InputError(files[0][0], f"{cause}; add one such as sh:targetClass maiml:Condition")
    shapes = Shapes(shipped_files() + files)
    # SHACL looks for subclasses in the data only, but authors state theirs beside the shapes.
    hierarchy = [triple for triple in stated if triple.predicate.value == SUBCLASS_OF]
    background = [*thesaurus, *ontology(), *hierarchy]
    for node, cause in slips(shapes, [*thesaurus, *ontology()]):
        raise InputError(shapes.file_of(node), cause)
    for node, remark in dict.fromkeys(idle_parts(shapes, background)):
        warn(shapes.file_of(node), remark)
    return shapes, background


def uses_readings(shapes: Shapes) -> bool:
    """Only then are they added, so a closed shape of another profile meets nothing new."""
    names = "|".join(split_term(iri)[1] for iri in READING_TERMS if iri != f"{RDF}value")
    in_a_query = re.compile(rf"[:#/](?:{names})\b|(?:rdf:|ns#)value\b")
    return any(
        value.value in READING_TERMS
        or (predicate.value in (f"{SH}select", f"{SH}ask") and in_a_query.search(value.value))
        for _, predicate, value in shapes.of_profiles()
    )


@cache
def ontology() -> list[Triple]:
    return [quad.triple for quad in parse(path=ONTOLOGY / "maiml.ttl")]


def _read(path: Path) -> list[Triple]:
    name, data = str(path), read_file(path)
    syntax = syntax_by_name(name) or "ttl"
    if syntax in ("ttl", "trig"):  # for names such as <#MyShape>; no line is added
        data = f"@base <{path.absolute().as_uri()}> . {decode_text(data, name)}".encode()
    return [quad.triple for quad in read_rdf(data, name, syntax)]


def _implied(triples: list[Triple]) -> Iterator[Triple]:
    """What each engine infers in some cases only: a class is its own target, and has a shape."""
    metaclasses = _METACLASSES | {
        str(subject.value)
        for subject, predicate, value in triples
        if predicate.value == SUBCLASS_OF and value.value in _METACLASSES
    }
    shapes = {t.subject for t in triples if t.predicate.value.startswith(SH)}
    with_path = {t.subject for t in triples if t.predicate.value == f"{SH}path"}
    for subject, predicate, value in triples:
        is_class = predicate == _TYPE and value.value in metaclasses
        if is_class and subject in shapes and isinstance(subject, NamedNode):
            yield Triple(subject, NamedNode(f"{SH}targetClass"), subject)
        if predicate.value == f"{SH}target":
            kind = "PropertyShape" if subject in with_path else "NodeShape"
            yield Triple(subject, _TYPE, NamedNode(SH + kind))
