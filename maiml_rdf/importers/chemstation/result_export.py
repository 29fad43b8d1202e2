"""A result export: one injection, with its sample, modules, calibration, peaks and fractions."""

import hashlib
from dataclasses import replace

from maiml_rdf.authoring.steps_and_parts import Device, Item, Part, Property, Record, Step
from maiml_rdf.importers.chemstation.signal_peaks import signal_results
from maiml_rdf.importers.chemstation.typed_fields import VENDOR, field, section
from maiml_rdf.importers.elements import (
    as_written,
    attribute,
    attribute_items,
    children,
    find,
    find_all,
    own_text,
    remainder,
    tag,
    text,
)
from maiml_rdf.importers.numbers import number
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element, local_name

_OF_THE_SAMPLE = (
    *("samplename", "sampleinfo", "sampleamount", "multiplier", "dilution", "istdnum"),
    *("internalstandardamount", "limsid", "limskfield2", "limskfield3", "customfield"),
)
_RESULTS = ("fractioninformation", "customresults")
_GAS_DETECTORS = ("FID", "TCD", "ECD", "FPD", "NPD")
_NO_SERIAL_NUMBER = "[NoMfgID]"


def read_export(source: XmlSource) -> Record:
    root = source.root
    _check_checksum(source)
    information = find(root, "SampleInformation")
    step = Step(
        technique="Chromatography",
        description=text(information, "SampleName"),
        time=text(information, "InjectionDateTime"),
        operator=text(information, "Operator"),
        devices=_devices(root),
        results=signal_results(source),
    )
    details = attribute_items(root, "ChemStationResult") + own_text(root, "ChemStationResult")
    for element in children(root):
        name = local_name(element)
        if tag(element) == "sampleinformation":
            sample, injection = _sample_information(source, element)
            injection += _technique(root, step.devices)
            step.materials.append(Part(sample, description=step.description))
            step.conditions.append(Part(injection, description="Injection"))
        elif tag(element) == "chromatograms":
            details += remainder(element, name, elements=["Signal"])
        elif tag(element) == "results":
            step.conditions.append(Part(_quantitation(element), description="Quantitation"))
        elif items := section(source, element):
            parts = step.results if tag(element) in _RESULTS else step.conditions
            parts.append(Part(items, description=name))
    return Record(steps=[step], date=text(information, "ResModDateTime"), details=details)


def _sample_information(source: XmlSource, element: Element) -> tuple[list[Item], list[Item]]:
    sample: list[Item] = []
    injection = attribute_items(element, "SampleInformation") + own_text(element, "Sample")
    actual = [each for each in children(element, "ActInjVolume") if (number(text(each)) or 0) > 0]
    for child in children(element):
        item = field(source, child, "SampleInformation" if tag(child) == "version" else None)
        if tag(child) == "injvolume" and actual and number(text(actual[0])) != number(item.value):
            # A sequence can override the method's volume, and a query wants what was injected.
            injection.append(replace(item, key="InjVolume.overridden"))
            item = replace(field(source, actual[0], None), key="InjVolume")
        (sample if tag(child) in _OF_THE_SAMPLE else injection).append(item)
    return sample, injection


def _technique(root: Element, devices: list[Device]) -> list[Item]:
    """Electrophoresis has the detectors of liquid chromatography, so a pump must show that."""
    signals = find_all(root, "Chromatograms", "Signal")
    if any((text(each, "Detector") or "").startswith(_GAS_DETECTORS) for each in signals):
        return [Property("Technique", "gas chromatography", supplied="taken from the detector")]
    if any("pump" in device.name.lower() for device in devices):
        return [Property("Technique", "liquid chromatography", supplied="taken from the modules")]
    return []


def _quantitation(results: Element) -> list[Item]:
    items = remainder(results, "Results", elements=["ResultsGroup"])
    for group in children(results, "ResultsGroup"):
        details = remainder(group, "ResultsGroup", elements=["Peak", "ResultsGroupDescription"])
        for name in children(group, "ResultsGroupDescription"):
            details += as_written(name, "ResultsGroup").children
        description = text(group, "ResultsGroupDescription")
        items.append(Property("Results.ResultsGroup", description, children=details))
    return items


def _devices(root: Element) -> list[Device]:
    devices = []
    for module in find_all(root, "ModuleInformation", "Module"):
        if name := text(module, "ModuleName"):
            serial = text(module, "SerialNumber")
            serial = None if serial == _NO_SERIAL_NUMBER else serial
            devices.append(Device(name, manufacturer=VENDOR, serial_number=serial))
    return [*devices, Device("ChemStation", manufacturer=VENDOR, is_software=True)]


def _check_checksum(source: XmlSource) -> None:
    """The checksum is the MD5 of the file's bytes with zeros in its own place."""
    stated = attribute(source.root, "checksum")
    if not stated or not stated.strip("0"):
        return
    for codec in ("utf-8", "utf-16-le", "utf-16-be"):
        blank = source.file.data.replace(stated.encode(codec), ("0" * 32).encode(codec), 1)
        if hashlib.md5(blank, usedforsecurity=False).hexdigest() == stated.lower():
            return
    message = "the checksum does not match: the file was edited or saved again after its export"
    source.warn(source.root, message)
