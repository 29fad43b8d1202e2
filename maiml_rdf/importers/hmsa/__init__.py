"""HMSA, the hyper-dimensional microanalysis format: the ISO 5820 layout and version 1.0."""

from maiml_rdf.importers.elements import tag
from maiml_rdf.importers.hmsa.pair import read_hmsa
from maiml_rdf.importers.interface import Importer

HMSA = Importer(
    name="HMSA",
    prefix="hmsa",
    namespace="https://w3id.org/maiml-rdf/import/hmsa#",
    suffixes=(".xml",),
    recognises=lambda file: tag(file.root) == "msahyperdimensionaldatafile",
    read=read_hmsa,
)
