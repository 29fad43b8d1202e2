"""A CML file as a record: a step for each spectrum, with its molecule as the material."""

import re

from maiml_rdf.authoring.steps_and_parts import Device, Item, Part, Property, Record, Step
from maiml_rdf.errors import NotADocumentError
from maiml_rdf.importers.cmlspect.arrays import spectrum_data
from maiml_rdf.importers.cmlspect.content import Content, molecule_name
from maiml_rdf.importers.cmlspect.dictionary import local_part, nucleus_of, time_in_seconds
from maiml_rdf.importers.cmlspect.peaks import PeakList
from maiml_rdf.importers.elements import (
    attribute,
    attribute_items,
    children,
    find_all,
    own_text,
    tag,
)
from maiml_rdf.importers.interface import SourceFile
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element, local_name

_CML_NAMESPACE = re.compile(r"\{https?://(www\.)?xml-?cml\.org/schema")
_INSTRUMENT_TERMS = ("term.spectrometerdatasystem", "term.instrument", "term.instrum")
_NUCLEUS_TERMS = ("term.observenucleus", "term.nmrobservenucleus", "term.nmr.nucleus", "term.nuc1")
_AUXILIARY_ROLES = ("solvent", "marker", "reference", "standard")


def _in_cml(element: Element) -> bool:
    """Without a namespace it takes CML's own words, since mzML has a ``spectrum`` too."""
    name = str(element.tag)
    if name.startswith("{"):
        return bool(_CML_NAMESPACE.match(name))
    root = element.getroottree().getroot()
    return tag(root) == "cml" or bool(children(element, "spectrumData", "peakList"))


def _all(root: Element, name: str) -> list[Element]:
    return [element for element in root.iter(f"{{*}}{name}") if _in_cml(element)]


def is_cml(file: SourceFile) -> bool:
    root = file.root
    return root is not None and (_in_cml(root) or bool(_all(root, "spectrum")))


def read_cmlspect(file: SourceFile) -> Record:
    return _CmlReader(XmlSource(file)).record()


class _CmlReader:
    def __init__(self, source: XmlSource) -> None:
        self._source = source
        self._molecules = _all(source.root, "molecule")
        self._by_id = {attribute(each, "id"): each for each in reversed(self._molecules)}
        self._by_id.pop(None, None)
        substances = _all(source.root, "substance")
        self._auxiliaries = {
            self._resolved(molecule)
            for substance in substances
            if local_part(attribute(substance, "role") or "").lower() in _AUXILIARY_ROLES
            for molecule in children(substance, "molecule")
        }
        # A spectrum that is only a reference stands for one that is read where it is.
        self._spectra = [
            each
            for each in _all(source.root, "spectrum")
            if len(each) or not attribute(each, "ref")
        ]
        self._placed = set(self._spectra)
        self._content = Content(source, self._placed, self._resolved)
        self._materials: dict[Element, Part] = {}
        self._neighbours: dict[Element | None, list[Element]] = {}

    def record(self) -> Record:
        if not self._spectra:
            raise NotADocumentError(self._source.file.name, "CML without any spectrum")
        molecules = {spectrum: self._molecules_of(spectrum) for spectrum in self._spectra}
        self._placed.update(each for found in molecules.values() for each in found)
        steps = [self._step(spectrum, found) for spectrum, found in molecules.items()]
        return Record(steps=steps, details=self._content.items(self._source.root, "file"))

    def _molecules_of(self, spectrum: Element) -> list[Element]:
        own = children(spectrum, "molecule") + find_all(spectrum, "sample", "molecule")
        if own:
            return [self._resolved(each) for each in own]
        for holder in (spectrum, *spectrum.iterancestors()):
            if reference := attribute(holder, "moleculeRef"):
                molecule = self._by_id.get(reference.removeprefix("#"))
                return [] if molecule is None else [molecule]
            if tag(holder) == "molecule":
                return [holder]
        if dissolved := self._studied_substances(spectrum):
            return dissolved
        for holder in spectrum.iterancestors():
            if holder not in self._neighbours:
                molecules = children(holder, "molecule")
                self._neighbours[holder] = [m for m in molecules if m not in self._auxiliaries]
            if beside := self._neighbours[holder]:
                return beside if len(beside) == 1 else []
        return []

    def _studied_substances(self, spectrum: Element) -> list[Element]:
        """The molecules of the substances that have no other role, such as solvent or marker."""
        paths = (("substanceList", "substance"), ("substance",))
        return [
            self._resolved(molecule)
            for holder in (spectrum, *children(spectrum, "sample"))
            for path in paths
            for substance in find_all(holder, *path)
            if not attribute(substance, "role", "dictRef")
            for molecule in children(substance, "molecule")
        ]

    def _resolved(self, molecule: Element) -> Element:
        return self._by_id.get((attribute(molecule, "ref") or "").removeprefix("#"), molecule)

    def _material(self, molecule: Element) -> Part:
        if molecule not in self._materials:
            name = molecule_name(molecule)
            items = self._content.inside(molecule, "molecule")
            named: list[Item] = [Property("sample.name", name)] if name else []
            self._materials[molecule] = Part(named + items, description=name)
        return self._materials[molecule]

    def _step(self, spectrum: Element, molecules: list[Element]) -> Step:
        title = attribute(spectrum, "title")
        materials = [self._material(molecule) for molecule in molecules]
        sample: list[Item] = []
        if title and not any(material.description for material in materials):
            sample.append(Property("sample.name", title, supplied="taken from the title"))
        settings = attribute_items(spectrum, "spectrum") + own_text(spectrum, "spectrum")
        results = []
        for child in children(spectrum):
            if tag(child) == "spectrumdata":
                items = spectrum_data(self._source, child, spectrum)
            elif tag(child) == "peaklist":
                items = PeakList(self._source, self._content, spectrum).items(child)
            elif tag(child) == "sample":
                sample += self._content.inside(child, "sample")
                continue
            else:
                settings += self._content.items(child, "spectrum")
                continue
            results.append(Part(items, description=local_name(child)))
        if sample and len(materials) == 1 and spectrum in molecules[0].iterancestors():
            materials[0].items += sample
        elif sample:
            materials.append(Part(sample))
        stated = {each.key: each.value for each in settings if isinstance(each, Property)}
        instrument = next(filter(None, map(stated.get, _INSTRUMENT_TERMS)), None)
        kind = local_part(attribute(spectrum, "type") or "")
        if (nucleus := nucleus_of(kind)) and not any(map(stated.get, _NUCLEUS_TERMS)):
            settings.append(Property(_NUCLEUS_TERMS[0], nucleus, supplied="taken from the type"))
        return Step(
            technique=kind or "Spectroscopy",
            description=title,
            time=time_in_seconds(stated.get("term.date")),
            devices=[Device(instrument)] if instrument else [],
            materials=materials,
            conditions=[Part(settings)],
            results=results,
        )
