"""CMLSpect: spectra in Chemical Markup Language."""

from maiml_rdf.importers.cmlspect.spectra import is_cml, read_cmlspect
from maiml_rdf.importers.interface import Importer

CMLSPECT = Importer(
    name="CMLSpect",
    prefix="cmlspect",
    namespace="https://w3id.org/maiml-rdf/import/cmlspect#",
    suffixes=(".cml", ".xml"),
    recognises=is_cml,
    read=read_cmlspect,
)
