"""CMLSpect: spectra in Chemical Markup Language."""

from maiml_rdf.authoring.origin import Importer
from maiml_rdf.importers.cmlspect.reader import is_cml, read_cmlspect

CMLSPECT = Importer(
    name="CMLSpect",
    prefix="cmlspect",
    namespace="https://w3id.org/maiml-rdf/import/cmlspect#",
    suffixes=(".cml", ".xml"),
    recognises=is_cml,
    read=read_cmlspect,
)
