"""What a lake holds."""

from collections import Counter
from dataclasses import dataclass

from maiml_rdf.store.backend import Snapshot
from maiml_rdf.store.catalogue import read_receipts


@dataclass(frozen=True)
class LakeFile:
    path: str
    graph: str
    """The IRI of its document's graph, which copies of a file share."""
    sha256: str
    vendors: tuple[str, ...]


def list_files(snapshot: Snapshot) -> list[LakeFile]:
    """One for each document of each file, in the order of their paths."""
    vendors: dict[str, set[str]] = {}
    for row in snapshot.select(
        """SELECT ?g ?name {
          GRAPH ?g { ?document maiml:vendor ?vendor . ?vendor maiml:name ?term .
                     ?term maiml:localName ?name }
        }"""
    ):
        vendors.setdefault(row["g"].value, set()).add(row["name"].value)
    return [
        LakeFile(each.path, each.graph, each.sha256, tuple(sorted(vendors.get(each.graph, ()))))
        for each in read_receipts(snapshot)
    ]


def documents_by_vendor(files: list[LakeFile]) -> Counter[str]:
    documents = {file.graph: file.vendors or ("",) for file in files}
    return Counter(vendor for vendors in documents.values() for vendor in vendors)
