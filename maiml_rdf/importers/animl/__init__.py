"""AnIML, the Analytical Information Markup Language (core schema 0.90, and its near kin)."""

from maiml_rdf.importers.animl.steps import read_animl
from maiml_rdf.importers.elements import tag
from maiml_rdf.importers.interface import Importer

ANIML = Importer(
    name="AnIML",
    prefix="animl",
    namespace="https://w3id.org/maiml-rdf/import/animl#",
    suffixes=(".animl", ".xml"),
    recognises=lambda file: tag(file.root) == "animl",
    read=read_animl,
)
