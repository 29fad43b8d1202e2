"""A worklist: injections that are planned, each with its sample and LIMS keys."""

from maiml_rdf.authoring.steps_and_parts import Device, Item, Part, Record, Step
from maiml_rdf.importers.chemstation.typed_fields import VENDOR, field
from maiml_rdf.importers.elements import attribute_items, children, find_all, own_text, tag, text
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element

# What an export calls the same things, so that a plan and its result share their keys.
_OF_THE_SAMPLE = {
    "name": "SampleName",
    "description": "SampleInfo",
    "sampletype": "sampleType",
    "sampleamount": "SampleAmount",
    "istdamount": "InternalStandardAmount",
    "multipliers": "Multiplier",
    "dilution": "Dilution",
    "limsid": "LimsID",
    "limskfield2": "LimsKField2",
    "limskfield3": "LimsKField3",
}
_OF_THE_INJECTION = {"number": "SeqLine", "cdsmethod": "Method", "injectionvolume": "InjVolume"}
_TELLING_FIELDS = ("CDSMethod", "numberOfInj", "LimsID", "DataFilename", "ISTDAmount")


def is_worklist(root: Element | None) -> bool:
    """Other formats have a root called ``Samples`` too."""
    return tag(root) == "samples" and any(
        children(line, *_TELLING_FIELDS)
        or (children(line, "Number") and children(line, "Location"))
        for line in find_all(root, "Sample")
    )


def read_worklist(source: XmlSource) -> Record:
    root = source.root
    lines = children(root, "Sample")
    details = attribute_items(root, "Samples") + own_text(root, "Samples")
    details += [field(source, each, "Samples") for each in children(root) if tag(each) != "sample"]
    steps = [_injection(source, line, position) for position, line in enumerate(lines, 1)]
    return Record(steps=steps, planned=True, details=details)


def _injection(source: XmlSource, line: Element, position: int) -> Step:
    sample: list[Item] = []
    settings = attribute_items(line, "Sample") + own_text(line, "Sample")
    for child in children(line):
        item = field(source, child, None)
        if key := _OF_THE_SAMPLE.get(tag(child)) or _OF_THE_INJECTION.get(tag(child)):
            item.key = f"{key}.unset" if item.key.endswith(".unset") else key
        of_the_sample = tag(child) in _OF_THE_SAMPLE or tag(child) == "customfield"
        (sample if of_the_sample else settings).append(item)
    return Step(
        technique=f"Injection {position}",
        devices=[Device("ChemStation", manufacturer=VENDOR, is_software=True)],
        materials=[Part(sample, description=text(line, "Name"))],
        conditions=[Part(settings)],
        results=[Part([])],
    )
