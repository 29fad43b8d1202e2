"""Experiment steps at any depth, their templates and references, and the audit trail."""

from bisect import bisect_left
from collections.abc import Iterator

from maiml_rdf.authoring.steps_and_parts import Device, Item, Part, Property, Record, Step
from maiml_rdf.importers.animl.categories import contents
from maiml_rdf.importers.animl.parameters import stated, unset_placeholders
from maiml_rdf.importers.animl.sample_set import Roles, Samples
from maiml_rdf.importers.elements import (
    attribute,
    attribute_items,
    children,
    find,
    find_all,
    remainder,
    tag,
    text,
)
from maiml_rdf.importers.interface import SourceFile
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element, local_name

_SETS = {
    "SampleSet": ["Sample"],
    "ExperimentStepSet": ["ExperimentStep", "Template"],
    "AuditTrailEntrySet": ["AuditTrailEntry"],
}
_RESULTS = ("result", "resultset")  # the second is one writer's name for it


def read_animl(file: SourceFile) -> Record:
    return _Reader(XmlSource(file)).record()


class _Reader:
    def __init__(self, source: XmlSource) -> None:
        self._source = source
        self._samples = Samples(source)
        self._steps: dict[Element, Step] = {}
        self._shared: dict[Element, Part] = {}
        self._details: list[Item] = []
        self._templates = [each for each in source.root.iter("*") if tag(each) == "template"]
        self._templates_by_id = {attribute(each, "templateID"): each for each in self._templates}

    def record(self) -> Record:
        root = self._source.root
        self._details += remainder(root, "AnIML", elements=_SETS)
        for name in ("SampleSet", "AuditTrailEntrySet"):
            for each in children(root, name):
                self._details += remainder(each, name, elements=_SETS[name])
        self._read_steps(root, None, [])
        self._link_data_references()
        described = [
            Step(technique="Sample description", description=part.description, materials=[part])
            for part in self._samples.unused()
        ]
        entries = find_all(root, "AuditTrailEntrySet", "AuditTrailEntry")
        steps = [*self._steps.values(), *described, *map(self._audit_event, entries)]
        details = [*self._details, *map(self._template, self._templates)]
        parts = {p for step in steps for p in (*step.materials, *step.conditions, *step.results)}
        for items in (details, *(step.details for step in steps), *(p.items for p in parts)):
            unset_placeholders(items)
        return Record(steps=steps, details=details)

    def _read_steps(self, owner: Element, parent: Step | None, enclosing: Roles) -> None:
        for step_set in children(owner, "ExperimentStepSet"):
            known = _SETS["ExperimentStepSet"]
            self._details += remainder(step_set, "ExperimentStepSet", elements=known)
            for element in children(step_set, "ExperimentStep"):
                self._read_step(element, parent, enclosing)

    def _read_step(self, element: Element, parent: Step | None, enclosing: Roles) -> None:
        used = attribute(element, "templateUsed")
        template = self._templates_by_id.get(used) if used else None
        if used and template is None:
            message = f"a step uses the template {used!r}, which is not in the file"
            self._source.warn(element, message, kind="no template")

        def own_or_template(*path: str) -> list[Element]:
            return find_all(element, *path) or find_all(template, *path)

        methods = own_or_template("Method")
        reference_sets = own_or_template("Infrastructure", "SampleReferenceSet")
        roles = self._samples.roles(reference_sets, enclosing)
        technique = next((attribute(each, "name") for each in own_or_template("Technique")), None)
        name = attribute(element, "name")
        inherited = [
            self._condition(each)
            for each in children(template, "TagSet", "Technique")
            if not children(element, tag(each))
        ]
        about = contents(
            self._source, element, ("Step",), ("method", *_RESULTS, "experimentstepset")
        )
        results = children(element, *_RESULTS)
        step = self._steps[element] = Step(
            technique=technique or name or "Experiment step",
            description=name,
            time=text(element, "Infrastructure", "Timestamp"),
            operator=next(filter(None, map(_person, methods)), None),
            devices=[device for method in methods for device in _devices(method)],
            materials=self._samples.materials(roles),
            conditions=[
                Part([*attribute_items(element, "ExperimentStep"), *about]),
                *inherited,
                *map(self._condition, methods),
            ],
            results=[self._result(result) for result in results],
            inputs=[parent] if parent else [],
        )
        for owner in (element, *results):
            self._read_steps(owner, step, roles)

    def _condition(self, element: Element) -> Part:
        """A method, or the technique or tags of a template; the steps that use it share it."""
        if element not in self._shared:
            key = "ExperimentStep.Technique" if tag(element) == "technique" else local_name(element)
            items = [*attribute_items(element, key), *contents(self._source, element, ("Method",))]
            self._shared[element] = Part(items, description=attribute(element, "name"))
        return self._shared[element]

    def _result(self, element: Element) -> Part:
        name = attribute(element, "name")
        path = ("Result", name) if name else ("Result",)
        items = contents(self._source, element, path, ("experimentstepset",))
        return Part([*attribute_items(element, "Result"), *items], description=name)

    def _template(self, element: Element) -> Property:
        """Kept whole with the document, where none of it passes for a measurement."""
        items = attribute_items(element, "Template")
        items += contents(self._source, element, ("Template",), ("method", "result"))
        for method in children(element, "Method"):
            items.append(Property("Template.Method", children=self._condition(method).items))
        for result in children(element, "Result"):
            inner = contents(self._source, result, ("Result",))
            items.append(
                Property("Template.Result", children=[*attribute_items(result, "Result"), *inner])
            )
        return Property("Template", children=items)

    def _link_data_references(self) -> None:
        by_id = {attribute(each, "experimentStepID") or "": s for each, s in self._steps.items()}
        by_id.pop("", None)
        ordered = sorted(by_id)
        for element, step in self._steps.items():
            for reference_set in find_all(element, "Infrastructure", "ExperimentDataReferenceSet"):
                for reference in children(reference_set):
                    others = [by_id[each] for each in _referred_to(reference, ordered)]
                    self._source.reserve(len(others), reference)
                    for other in (other for other in others if other is not step):
                        if attribute(reference, "dataPurpose") == "produced":
                            other.inputs.append(step)
                        else:
                            step.inputs.append(other)

    def _audit_event(self, entry: Element) -> Step:
        details = contents(self._source, entry, ("AuditTrailEntry",))
        return Step(
            technique=f"Audit trail: {text(entry, 'Action') or 'entry'}",
            time=text(entry, "Timestamp"),
            operator=_person(entry),
            devices=_devices(entry),
            details=[*attribute_items(entry, "AuditTrailEntry"), *details],
        )


def _referred_to(reference: Element, ordered: list[str]) -> Iterator[str]:
    exact = attribute(reference, "experimentStepID")
    prefix = exact or attribute(reference, "experimentStepIDPrefix")
    if prefix is None:
        return
    for index in range(bisect_left(ordered, prefix), len(ordered)):
        if not ordered[index].startswith(prefix) or exact not in (None, ordered[index]):
            return
        yield ordered[index]


def _person(owner: Element) -> str | None:
    authors = children(owner, "Author")
    people = (each for each in authors if attribute(each, "userType") in (None, "human"))
    return stated(text(find(next(people, None), "Name")))


def _devices(owner: Element) -> list[Device]:
    return [
        Device(
            name,
            manufacturer=stated(text(element, "Manufacturer")),
            serial_number=stated(text(element, "SerialNumber")),
            is_software=tag(element) == "software",
        )
        for element in children(owner, "Device", "Software")
        if (name := stated(text(element, "Name")) or stated(text(element, "DeviceIdentifier")))
    ]
