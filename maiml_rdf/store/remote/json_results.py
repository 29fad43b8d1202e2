"""A server's JSON results as the terms and answers that the embedded store would give."""

import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from pyoxigraph import (
    BlankNode,
    Literal,
    NamedNode,
    Quad,
    QueryBoolean,
    QueryResultsFormat,
    QuerySolutions,
    Store,
    Triple,
    parse_query_results,
)

from maiml_rdf.base.namespaces import XSD

Value: TypeAlias = NamedNode | BlankNode | Literal | Triple
Row: TypeAlias = tuple[Value | None, ...]
Binding: TypeAlias = dict[str, dict[str, Any]]

_ANY = NamedNode("urn:any")


def to_row(binding: Binding, variables: Sequence[str]) -> Row:
    return tuple(_value(binding[name]) if name in binding else None for name in variables)


def _value(cell: dict[str, Any]) -> Value:
    kind, text = cell["type"], cell["value"]
    if kind == "uri":
        return NamedNode(text)
    if kind == "bnode":
        return BlankNode(text.encode().hex())  # servers' labels need not be valid in N-Quads
    if kind == "triple":
        return Triple(*to_row(text, ("subject", "predicate", "object")))  # type: ignore[arg-type]
    if language := cell.get("xml:lang"):
        return Literal(text, language=language)
    datatype = cell.get("datatype", f"{XSD}string")
    return Literal(text) if datatype == f"{XSD}string" else _canonical(text, datatype)


@lru_cache(maxsize=4096)
def _canonical(text: str, datatype: str) -> Literal:
    """Spelt as the embedded store spells it: ``15000`` for ``15000.0``, ``true`` for ``1``."""
    store = Store()
    store.add(Quad(_ANY, _ANY, Literal(text, datatype=NamedNode(datatype))))
    literal = next(iter(store)).object
    assert isinstance(literal, Literal)
    return literal


def solutions(variables: Sequence[str], rows: Sequence[Row]) -> QuerySolutions:
    lines = ["\t".join(f"?{name}" for name in variables)]
    lines += ("\t".join(map(_cell, row)) for row in rows)
    answer = parse_query_results("\n".join(lines) + "\n", QueryResultsFormat.TSV)
    assert isinstance(answer, QuerySolutions)
    return answer


def _cell(value: Value | None) -> str:
    if isinstance(value, Triple):
        return f"<<( {value} )>>"
    return "" if value is None else str(value)


def boolean(truth: bool) -> QueryBoolean:
    answer = parse_query_results(json.dumps({"boolean": truth}), QueryResultsFormat.JSON)
    assert isinstance(answer, QueryBoolean)
    return answer


def construct(
    prologue: str, template: str, variables: Sequence[str], rows: Sequence[Row]
) -> list[Triple]:
    """``template`` filled in with each row."""
    store = Store()
    for row in rows:
        node = BlankNode()
        store.add(Quad(node, _ANY, _ANY))
        store.extend(
            Quad(node, NamedNode(f"urn:column:{index}"), value)
            for index, value in enumerate(row)
            if value is not None
        )
    columns = (
        f"OPTIONAL {{ ?__row <urn:column:{i}> ?{name} }}" for i, name in enumerate(variables)
    )
    where = f"?__row {_ANY} {_ANY} {' '.join(columns)}"
    return list(store.query(f"{prologue} CONSTRUCT {template} WHERE {{ {where} }}"))  # type: ignore[arg-type]
