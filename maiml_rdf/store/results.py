"""A query's answer as rdflib has it."""

import rdflib
from pyoxigraph import QueryBoolean, QuerySolutions
from rdflib.query import Result

from maiml_rdf.graph.rdflib_terms import to_rdflib, to_rdflib_graph, without_rdflib_tracebacks
from maiml_rdf.store.backend import Answer
from maiml_rdf.store.serialising import evaluating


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
