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
    from maiml_rdf.answers.arrays.array import Array, Arrays, Resampled
    from maiml_rdf.answers.attachments import Attachment
    from maiml_rdf.answers.lineage.entities import Entity, Link, Operation
    from maiml_rdf.answers.lineage.lineage import Lineage
    from maiml_rdf.answers.samples import Sample
    from maiml_rdf.answers.table.table_result import Table
    from maiml_rdf.export.export_request import Exported, Untranslated
    from maiml_rdf.export.from_rdf import to_maiml, to_maiml_files
    from maiml_rdf.export.pnml import to_pnml
    from maiml_rdf.export.xes import to_xes
    from maiml_rdf.graph.batches import to_rdf_file
    from maiml_rdf.graph.conversion import to_rdf
    from maiml_rdf.graph.shards import ShardReport
    from maiml_rdf.integrity.decrypting import Decrypted, decrypt
    from maiml_rdf.integrity.encrypting import encrypt
    from maiml_rdf.integrity.signing import sign
    from maiml_rdf.integrity.verdicts import Check
    from maiml_rdf.integrity.verifying import verify
    from maiml_rdf.lake.dump.writing import DumpReport
    from maiml_rdf.lake.ingest import IngestReport
    from maiml_rdf.lake.lake import Lake
    from maiml_rdf.lake.sharding import to_shards
    from maiml_rdf.lake.status import LakeFile, Run
    from maiml_rdf.rdf.rdflib_edge import QueryResult
    from maiml_rdf.sources.documents import import_file
    from maiml_rdf.store.catalogue import AddedGraph
    from maiml_rdf.terms.adopting import Accepted, Imported
    from maiml_rdf.terms.checks import ConflictError, ThesaurusFinding
    from maiml_rdf.terms.concepts import Concept
    from maiml_rdf.terms.controlled import ControlledValue
    from maiml_rdf.terms.history import Decision
    from maiml_rdf.terms.mappings import Mapping, Match
    from maiml_rdf.terms.reasoner import Classification
    from maiml_rdf.terms.senses import Sense
    from maiml_rdf.terms.suggestions.ranking import Candidate, Suggestion
    from maiml_rdf.terms.thesaurus import Thesaurus
    from maiml_rdf.terms.usage import Coverage, Nesting, Term
    from maiml_rdf.validation.findings import Finding
    from maiml_rdf.validation.inputs import validate
    from maiml_rdf.validation.report import FileReport, Report
    from maiml_rdf.web.serving import serve

__all__ = [
    "Accepted",
    "AddedGraph",
    "Array",
    "Arrays",
    "Attachment",
    "Candidate",
    "Check",
    "Classification",
    "Concept",
    "ConflictError",
    "ControlledValue",
    "Coverage",
    "Decision",
    "Decrypted",
    "DumpReport",
    "Entity",
    "Exported",
    "FileReport",
    "Finding",
    "Imported",
    "IngestReport",
    "InputError",
    "Lake",
    "LakeBusyError",
    "LakeError",
    "LakeFile",
    "Lineage",
    "Link",
    "MaimlError",
    "MaimlWarning",
    "Mapping",
    "Match",
    "Nesting",
    "Operation",
    "QueryError",
    "QueryResult",
    "Report",
    "Resampled",
    "Run",
    "Sample",
    "Sense",
    "ShardReport",
    "Suggestion",
    "Table",
    "Term",
    "Thesaurus",
    "ThesaurusFinding",
    "Untranslated",
    "decrypt",
    "encrypt",
    "import_file",
    "serve",
    "sign",
    "to_maiml",
    "to_maiml_files",
    "to_pnml",
    "to_rdf",
    "to_rdf_file",
    "to_shards",
    "to_xes",
    "validate",
    "verify",
]

_HOMES = {
    "Array": "answers.arrays.array",
    "Arrays": "answers.arrays.array",
    "Attachment": "answers.attachments",
    "Resampled": "answers.arrays.array",
    "Sample": "answers.samples",
    "Candidate": "terms.suggestions.ranking",
    "Check": "integrity.verdicts",
    "Classification": "terms.reasoner",
    "Concept": "terms.concepts",
    "ConflictError": "terms.checks",
    "Coverage": "terms.usage",
    "Decrypted": "integrity.decrypting",
    "DumpReport": "lake.dump.writing",
    "Entity": "answers.lineage.entities",
    "Exported": "export.export_request",
    "FileReport": "validation.report",
    "Finding": "validation.findings",
    "Imported": "terms.adopting",
    "Accepted": "terms.adopting",
    "ControlledValue": "terms.controlled",
    "Decision": "terms.history",
    "Nesting": "terms.usage",
    "Sense": "terms.senses",
    "IngestReport": "lake.ingest",
    "Lake": "lake.lake",
    "LakeFile": "lake.status",
    "AddedGraph": "store.catalogue",
    "Run": "lake.status",
    "Lineage": "answers.lineage.lineage",
    "Link": "answers.lineage.entities",
    "Mapping": "terms.mappings",
    "Match": "terms.mappings",
    "Operation": "answers.lineage.entities",
    "QueryResult": "rdf.rdflib_edge",
    "Report": "validation.report",
    "ShardReport": "graph.shards",
    "Suggestion": "terms.suggestions.ranking",
    "Table": "answers.table.table_result",
    "Term": "terms.usage",
    "Thesaurus": "terms.thesaurus",
    "ThesaurusFinding": "terms.checks",
    "Untranslated": "export.export_request",
    "decrypt": "integrity.decrypting",
    "encrypt": "integrity.encrypting",
    "import_file": "sources.documents",
    "serve": "web.serving",
    "sign": "integrity.signing",
    "to_maiml": "export.from_rdf",
    "to_maiml_files": "export.from_rdf",
    "to_pnml": "export.pnml",
    "to_rdf": "graph.conversion",
    "to_rdf_file": "graph.batches",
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
