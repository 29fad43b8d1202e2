"""Between Oxigraph's terms, which do the work, and rdflib's, which the API takes and returns."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING, cast

import pyoxigraph as ox
import rdflib
from pyoxigraph import QueryBoolean, QuerySolutions
from rdflib.query import Result
from rdflib.term import Identifier

from maiml_rdf.base.extras import require
from maiml_rdf.base.namespaces import PREFIXES, XSD
from maiml_rdf.base.wording import counted
from maiml_rdf.errors import InputError, MaimlError
from maiml_rdf.rdf.serialising import Answer, evaluating

if TYPE_CHECKING:
    from pandas import DataFrame, Series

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
    if name:
        graph.bind("doc", f"{name}#")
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


class QueryResult(Result):
    """The answer to a query: rdflib's ``Result``, which can also become a DataFrame."""

    def __repr__(self) -> str:
        if self.type == "ASK":
            return f"<QueryResult: {self.askAnswer}>"
        if self.graph is not None:
            return f"<QueryResult of {counted(len(self), 'triple')}>"
        return f"<QueryResult of {counted(len(self), 'row')}: {', '.join(self.vars or ())}>"

    @without_rdflib_tracebacks()
    def to_pandas(self) -> "DataFrame":
        """A column for each variable, or for the subject, predicate and object of a graph.

        Numbers and truth values are pandas' own, times with a zone are in UTC, and IRIs are text.

        >>> rows = lake.query("SELECT ?v { ?p maiml:key/maiml:localName 'EHT' ; maiml:siValue ?v }")
        >>> rows
        <QueryResult of 2 rows: v>
        >>> sorted(rows.to_pandas()["v"])
        [0.0, 20000.0]
        """
        require("pandas", extra="tables", purpose="A DataFrame")
        from pandas import DataFrame

        if self.type == "ASK":
            return DataFrame({"answer": [self.askAnswer]})
        columns: Mapping[str, Iterable[object]]
        if self.graph is None:
            columns = {str(v): [row.get(v) for row in self.bindings] for v in self.vars or ()}
        else:
            triples, names = list(self.graph), ("subject", "predicate", "object")
            columns = {name: [each[at] for each in triples] for at, name in enumerate(names)}
        return DataFrame({name: _column(terms) for name, terms in columns.items()})


def _column(terms: Iterable[object]) -> "Series":
    from pandas import Series

    cells = list(map(_cell, terms))
    present = [cell for cell in cells if cell is not None]
    if present and all(isinstance(cell, datetime) and cell.tzinfo for cell in present):
        return Series(cells, dtype="datetime64[us, UTC]")
    if len(present) < len(cells) and all(type(cell) is int for cell in present):
        # With a gap, pandas would make floats of them, and lose the digits of large ones.
        fits = present and all(abs(cast(int, cell)) < 2**63 for cell in present)
        return Series(cells, dtype="Int64" if fits else object)
    return Series(cells)


def _cell(term: object) -> object:
    value = term.toPython() if isinstance(term, rdflib.Literal) else term
    if isinstance(value, Decimal):
        return float(value)
    return str(value) if isinstance(value, Identifier) else value


@evaluating()
@without_rdflib_tracebacks()
def to_rdflib_result(answer: Answer) -> QueryResult:
    if isinstance(answer, QueryBoolean):
        result = QueryResult("ASK")
        result.askAnswer = bool(answer)
    elif isinstance(answer, QuerySolutions):
        result = QueryResult("SELECT")
        result.vars = variables = [rdflib.Variable(each.value) for each in answer.variables]
        result.bindings = [
            {v: to_rdflib(term) for v, term in zip(variables, row, strict=True) if term is not None}
            for row in answer
        ]
    else:
        result = QueryResult("CONSTRUCT")
        result.graph = to_rdflib_graph(answer)
    return result
