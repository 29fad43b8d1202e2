"""Which of a lake's documents an export takes."""

import re
from collections.abc import Iterable

from pyoxigraph import NamedNode, QueryBoolean

from maiml_rdf.base.namespaces import FILE
from maiml_rdf.errors import QueryError
from maiml_rdf.export.export_request import Request
from maiml_rdf.rdf.sparql import keywords
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.store.holdings import Holdings
from maiml_rdf.store.receipts import Receipt, receipts_named

_PLAIN_PROJECTION = re.compile(
    r"(?i)^((?:\s|#[^\n]*\n|PREFIX\s*\S*\s*<[^>]*>|BASE\s*<[^>]*>)*+)"
    r"SELECT\s*(?:DISTINCT|REDUCED)?(?:\s*[?$]\w+\b)++(?=\s*(?:WHERE|FROM|\{))"
)


def select(holdings: Holdings, receipts: list[Receipt], request: Request) -> list[Receipt]:
    """One receipt for each document: of copies, the one that brought the most attachments."""
    if request.files is not None:
        receipts = [found for name in request.files for found in receipts_named(receipts, name)]
    if request.where is not None:
        graphs = _graphs_bound(holdings.store(), request.where)
        receipts = [receipt for receipt in receipts if receipt.graph in graphs]
    chosen: dict[str, Receipt] = {}
    for receipt in receipts:
        if len(receipt.attachments) > len(chosen.setdefault(receipt.graph, receipt).attachments):
            chosen[receipt.graph] = receipt
    return list(chosen.values())


def _graphs_bound(snapshot: Snapshot, query: str) -> set[str]:
    answer = snapshot.query(query)
    if isinstance(answer, QueryBoolean):
        raise QueryError("ASK binds nothing; choose documents with SELECT")
    graphs: set[str] = set()
    has_rows = False
    for row in answer:
        has_rows = True
        terms: Iterable[object] = row
        nodes = (term.value for term in terms if isinstance(term, NamedNode))
        graphs.update(node.partition("#")[0] for node in nodes if node.startswith(FILE))
    if graphs or not has_rows:
        return graphs
    # A query that shows only values binds nodes all the same, and `*` gives the same rows.
    widened = _PLAIN_PROJECTION.sub(r"\1SELECT * ", query, count=1)
    reshapes_rows = {"GROUP", "HAVING", "LIMIT", "OFFSET"} & set(keywords(query))
    if widened != query and not reshapes_rows:
        return _graphs_bound(snapshot, widened)
    raise QueryError("the answer holds no node of a document; select one, such as ?g of GRAPH ?g")
