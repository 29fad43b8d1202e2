"""An HMSA pair as a record: a step for each dataset, with the conditions that apply to it."""

from collections.abc import Sequence
from itertools import pairwise

from maiml_rdf.authoring.steps_and_parts import Device, Item, Part, Property, Record, Step
from maiml_rdf.importers.elements import (
    attribute,
    attribute_items,
    children,
    find,
    own_text,
    remainder,
    tag,
    text,
)
from maiml_rdf.importers.hmsa.binary import Binary
from maiml_rdf.importers.hmsa.datasets import DatasetLayout, dataset_result, layout_of
from maiml_rdf.importers.hmsa.header_parameters import condition_key, date_and_time, parameters
from maiml_rdf.importers.interface import SourceFile
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element


def read_hmsa(file: SourceFile) -> Record:
    source = XmlSource(file)
    root, binary = source.root, Binary(source)
    datasets = children(root, "Dataset") + [d for e in children(root, "Data") for d in children(e)]
    if not datasets:
        raise source.error(root, "the file describes no dataset")
    layouts = [layout_of(source, each, is_first=each is datasets[0]) for each in datasets]
    _check_overlap(source, layouts)

    header = find(root, "Header")
    conditions = [each for holder in children(root, "Conditions") for each in children(holder)]
    parts = {each: _part(source, each) for each in [*children(root, "Header"), *conditions]}
    title = text(header, "Title")
    by_title = Part([Property("Specimen.Name", title, supplied="taken from the title")])
    steps, used = [], set()
    for layout in layouts:
        included = _included(source, layout.dataset, conditions)
        used.update(included)
        specimens = [each for each in included if tag(each) == "specimen"]
        settings = [*children(root, "Header"), *(e for e in included if tag(e) != "specimen")]
        times = [date_and_time(each) for each in included if tag(each) == "acquisition"]
        signals = {text(each, "SignalType") for each in included} - {None}
        steps.append(
            Step(
                technique=(signals.pop() if len(signals) == 1 else None) or "Microanalysis",
                description=attribute(layout.dataset, "Name"),
                time=next(filter(None, times), None) or date_and_time(header),
                operator=text(header, "Author"),
                devices=_devices(header, included),
                materials=[parts[each] for each in specimens] or ([by_title] if title else []),
                conditions=[parts[each] for each in settings if parts[each].items],
                results=[dataset_result(source, binary, layout, included, conditions)],
            )
        )
    binary.check_checksum()
    unused = [Property("Condition", children=parts[e].items) for e in conditions if e not in used]
    return Record(steps=steps, date=date_and_time(header), details=[*_details(root), *unused])


def _details(root: Element) -> list[Item]:
    details = remainder(root, "File", elements=["Header", "Conditions", "Dataset", "Data"])
    for holder in children(root, "Conditions", "Data"):
        details += attribute_items(holder, tag(holder)) + own_text(holder, tag(holder))
    return details


def _part(source: XmlSource, condition: Element) -> Part:
    key = condition_key(condition)
    items = [*attribute_items(condition, key), *own_text(condition, key)]
    return Part([*items, *parameters(source, condition, key)], description=key)


def _check_overlap(source: XmlSource, layouts: list[DatasetLayout]) -> None:
    for first, second in pairwise(sorted(layouts, key=lambda layout: layout.offset)):
        if second.offset < first.end:
            message = f"two datasets share the bytes from {second.offset:,}; one of them is wrong"
            source.warn(second.dataset, message, kind="overlap")


def _included(source: XmlSource, dataset: Element, conditions: list[Element]) -> list[Element]:
    source.reserve(len(conditions), dataset)
    references = children(find(dataset, "IncludeConditions"))
    if not references:
        return conditions
    identifiers = {each: (attribute(each, "ID") or "").lower() for each in conditions}
    wanted = {(text(each) or "").lower(): each for each in references}
    for name, reference in wanted.items():
        if name not in identifiers.values():
            source.warn(reference, f"no condition has the ID {text(reference)!r}")
    return [each for each, name in identifiers.items() if not name or name in wanted]


def _devices(header: Element | None, included: Sequence[Element]) -> list[Device]:
    hardware = [
        each for kind in ("instrument", "detector") for each in included if tag(each) == kind
    ]
    devices = [
        Device(
            name, manufacturer=text(each, "Manufacturer"), serial_number=text(each, "SerialNumber")
        )
        for each in hardware
        if (name := text(each, "Model") or text(each, "Manufacturer"))
    ]
    software = text(header, "AuthorSoftware")
    return [*devices, Device(software, is_software=True)] if software else devices
