"""Between Oxigraph's terms, which do the work, and rdflib's, which the API takes and returns."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache

import pyoxigraph as ox
import rdflib
from pyoxigraph import QueryBoolean, QuerySolutions
from rdflib.query import Result
from rdflib.term import Identifier

from maiml_rdf.base.namespaces import PREFIXES, XSD
from maiml_rdf.errors import InputError, MaimlError
from maiml_rdf.rdf.serialising import Answer, evaluating

_iri = lru_cache(maxsize=4096)(rdflib.URIRef)


@contextmanager
def without_rdflib_tracebacks() -> Iterator[None]:
    """It logs one for each valid time that Python cannot hold, such as 24:00:00."""
    logger = logging.getLogger("rdflib.term")
    before, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = before


def to_rdflib(term: object) -> Identifier:
    if isinstance(term, ox.NamedNode):
        return _iri(term.value)
    if isinstance(term, ox.BlankNode):
        return rdflib.BNode(term.value)
    if not isinstance(term, ox.Literal):
        raise MaimlError(f"rdflib has no term for {term}")
    if term.language or term.datatype.value == f"{XSD}string":
        return rdflib.Literal(term.value, lang=term.language)
    lexical, datatype = term.value, term.datatype.value
    if lexical.endswith(".") and datatype == f"{XSD}decimal":
        lexical += "0"  # rdflib would write "7." bare, which ends a Turtle statement
    return rdflib.Literal(lexical, datatype=_iri(datatype), normalize=False)


@without_rdflib_tracebacks()
def to_rdflib_graph(
    triples: Iterable[ox.Quad | ox.Triple], name: str | None = None
) -> rdflib.Graph:
    graph = rdflib.Graph(identifier=rdflib.URIRef(name) if name else None)
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace)
    for triple in triples:
        graph.add(
            (to_rdflib(triple.subject), to_rdflib(triple.predicate), to_rdflib(triple.object))
        )
    return graph


def triples_of(graph: rdflib.Graph, source: str) -> Iterator[ox.Triple]:
    """Those of every named graph too, if it is a dataset."""
    is_dataset = isinstance(graph, rdflib.ConjunctiveGraph)
    statements = graph.quads((None, None, None, None)) if is_dataset else graph  # type: ignore[attr-defined]
    for subject, predicate, value, *_ in statements:
        try:
            yield ox.Triple(_resource(subject), ox.NamedNode(str(predicate)), _term(value))
        except ValueError as error:
            cause = f"the triple {subject!r} {predicate!r} {value!r} is not valid RDF: {error}"
            raise InputError(source, cause) from None


def _resource(term: object) -> ox.NamedNode | ox.BlankNode:
    if isinstance(term, rdflib.BNode):
        return ox.BlankNode(f"b{term.encode().hex()}")
    return ox.NamedNode(str(term))


def _term(term: object) -> ox.NamedNode | ox.BlankNode | ox.Literal:
    if not isinstance(term, rdflib.Literal):
        return _resource(term)
    if term.datatype:
        return ox.Literal(str(term), datatype=ox.NamedNode(term.datatype))
    return ox.Literal(str(term), language=term.language)


@evaluating()
@without_rdflib_tracebacks()
def to_rdflib_result(answer: Answer) -> Result:
    if isinstance(answer, QueryBoolean):
        result = Result("ASK")
        result.askAnswer = bool(answer)
    elif isinstance(answer, QuerySolutions):
        result = Result("SELECT")
        result.vars = variables = [rdflib.Variable(each.value) for each in answer.variables]
        result.bindings = [
            {v: to_rdflib(term) for v, term in zip(variables, row, strict=True) if term is not None}
            for row in answer
        ]
    else:
        result = Result("CONSTRUCT")
        result.graph = to_rdflib_graph(answer)
    return result
