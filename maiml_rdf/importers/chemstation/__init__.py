"""Agilent ChemStation XML: result exports and worklists."""

from maiml_rdf.authoring.steps_and_parts import Record
from maiml_rdf.errors import SidecarError
from maiml_rdf.importers.chemstation.result_export import read_export
from maiml_rdf.importers.chemstation.worklist import is_worklist, read_worklist
from maiml_rdf.importers.elements import children, tag
from maiml_rdf.importers.interface import Importer, SourceFile
from maiml_rdf.importers.source import XmlSource

_BESIDE_A_RUN = "it holds no results, which are in the run's Result.xml"
_CATALOGUE = "a ChemStore archive catalogue; it only lists what a binary archive holds"
_NOT_DOCUMENTS = {
    "sample": f"a ChemStation sample sidecar; {_BESIDE_A_RUN}",
    "samplelimsinfo": f"a ChemStation LIMS sidecar; {_BESIDE_A_RUN}",
    "archivecatalog": _CATALOGUE,
    "archivingcatalog": _CATALOGUE,
}


def _recognises(file: SourceFile) -> bool:
    name = tag(file.root)
    if name == "sample":  # a word that many formats use
        return bool(children(file.root, "ISTDs", "Multiplier", "Dilution", "ACQMethodPath"))
    return name == "chemstationresult" or name in _NOT_DOCUMENTS or is_worklist(file.root)


def _read(file: SourceFile) -> Record:
    if cause := _NOT_DOCUMENTS.get(tag(file.root)):
        raise SidecarError(file.name, cause)
    source = XmlSource(file)
    return read_worklist(source) if is_worklist(file.root) else read_export(source)


CHEMSTATION = Importer(
    name="ChemStation XML",
    prefix="chemstation",
    namespace="https://w3id.org/maiml-rdf/import/chemstation#",
    suffixes=(".xml",),
    recognises=_recognises,
    read=_read,
)
