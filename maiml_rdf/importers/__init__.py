"""Other formats as MaiML. Each importer reads its format into a `Record`; one builder writes it.

The names exported here are the interface for importers of other packages, which register an
`Importer` in the entry point group ``maiml_rdf.importers``.
"""

from maiml_rdf.authoring.steps_and_parts import Column, Device, Part, Property, Record, Step
from maiml_rdf.importers.interface import Importer, SourceFile

__all__ = ["Column", "Device", "Importer", "Part", "Property", "Record", "SourceFile", "Step"]
