"""MaiML (JIS K 0200) as RDF: lossless conversion, a thesaurus, SHACL and SPARQL across vendors.

Only the names in ``__all__`` are public. Each is imported when first used, so that a command
pays only for what it runs.
"""

import importlib
from typing import TYPE_CHECKING

from maiml_rdf.errors import (
    InputError,
    LakeBusyError,
    LakeError,
    MaimlError,
    MaimlWarning,
    QueryError,
)

if TYPE_CHECKING:
    from maiml_rdf.export.pnml import to_pnml
    from maiml_rdf.export.xes import to_xes
    from maiml_rdf.graph.conversion import to_maiml, to_rdf
    from maiml_rdf.integrity.verifying import verify
    from maiml_rdf.lake.lake import Lake
    from maiml_rdf.lake.sharding import to_shards
    from maiml_rdf.sources.documents import import_file
    from maiml_rdf.terms.checks import ConflictError
    from maiml_rdf.terms.thesaurus import Thesaurus
    from maiml_rdf.validation.inputs import validate
    from maiml_rdf.web.serving import serve

__all__ = [
    "ConflictError",
    "InputError",
    "Lake",
    "LakeBusyError",
    "LakeError",
    "MaimlError",
    "MaimlWarning",
    "QueryError",
    "Thesaurus",
    "import_file",
    "serve",
    "to_maiml",
    "to_pnml",
    "to_rdf",
    "to_shards",
    "to_xes",
    "validate",
    "verify",
]

_HOMES = {
    "ConflictError": "terms.checks",
    "Lake": "lake.lake",
    "Thesaurus": "terms.thesaurus",
    "import_file": "sources.documents",
    "serve": "web.serving",
    "to_maiml": "graph.conversion",
    "to_pnml": "export.pnml",
    "to_rdf": "graph.conversion",
    "to_shards": "lake.sharding",
    "to_xes": "export.xes",
    "validate": "validation.inputs",
    "verify": "integrity.verifying",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
