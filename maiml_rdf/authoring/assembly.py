"""A whole MaiML file: the document, then its protocol, data and event log."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from lxml import etree

from maiml_rdf.authoring.agents import Agents
from maiml_rdf.authoring.containers import ContainerWriter, add_property, mark_supplied
from maiml_rdf.authoring.element_factory import (
    ElementFactory,
    add,
    cite,
    id_of,
    lasting_uuid,
    new_root,
    uuid_of,
)
from maiml_rdf.authoring.origin import Origin
from maiml_rdf.authoring.protocol import ELEMENT_OF_KIND, Protocol, parts_of
from maiml_rdf.authoring.steps_and_parts import Part, Record, Step
from maiml_rdf.authoring.times import UNDATED, Moment, TimeReader
from maiml_rdf.base.files import digest
from maiml_rdf.base.options import Options
from maiml_rdf.xml.citations import add_link
from maiml_rdf.xml.parsing import Element


def build_maiml(record: Record, origin: Origin, options: Options) -> tuple[bytes, tuple[Path, ...]]:
    """The MaiML, and the other files that it cites. At least one step must have parts."""
    builder = _Builder(record, origin, options)
    return builder.build(), tuple(builder.hashes)


def describe_conversion(document: Element, origin: Origin, others: Mapping[Path, bytes]) -> None:
    """Cite the source and the ``others`` that were read with it, each by its SHA-256."""
    if converted := origin.converted:
        cite(document, converted.file_name, converted.sha256, converted.media_type)
    for path, sha256 in others.items():
        cite(document, path.name, sha256, None)
    if converted:
        add(document, "description", f"Imported from {converted.format_name} by maiml-rdf")
        add_property(document, "import:format", converted.format_name)


def add_completion(
    tree: ElementFactory,
    trace: Element,
    instruction: Element,
    moment: Moment | None,
    description: str | None = None,
) -> Element:
    """The event that says that ``instruction`` was carried out."""
    event = tree.entity(trace, "event", ref=id_of(instruction))
    if description:
        add(event, "description", description)
    add_property(event, "concept:instance", uuid_of(event), kind="uuid")
    add_property(event, "lifecycle:transition", "complete")
    if moment:
        timestamp = add_property(event, "time:timestamp", moment.text, kind="dateTime")
        if moment.zone_supplied:
            mark_supplied(timestamp, "time zone")
    return event


class _Builder:
    def __init__(self, record: Record, origin: Origin, options: Options) -> None:
        self._origin = origin
        self._operator = (options.operator or "").strip() or None
        self._supplied = Part([])
        self._record = record
        cited = (path for step in record.steps for _, part in parts_of(step) for path in part.files)
        self.hashes = {path: digest(path, "sha256") for path in dict.fromkeys(cited)}
        seed = b"".join([origin.seed, *self.hashes.values()])
        self._fingerprint = hashlib.sha256(seed).hexdigest()
        root_type = "protocolFileRootType" if record.planned else "maimlRootType"
        self._tree = ElementFactory(new_root(origin, root_type), origin, self._fingerprint)
        self._times = TimeReader(options.timezone, options.date_order)
        self._values = ContainerWriter(self._tree, self._times)
        self._moments = {step: self._moment(step.time) for step in record.steps}

    def build(self) -> bytes:
        measured = [step for step in self._record.steps if any(parts_of(step))]
        for step in measured:
            if self._operator and not step.operator:
                step.conditions = [*step.conditions, self._supplied]
        agents = self._document()
        protocol = Protocol(self._tree, self._record, self._fill)
        if not self._record.planned:
            self._event_log(protocol, agents, self._data(protocol, measured))
        self._tell_apart()
        self._values.report(self._origin.name)
        etree.indent(self._tree.root)
        return etree.tostring(self._tree.root, encoding="UTF-8", xml_declaration=True) + b"\n"

    def _tell_apart(self) -> None:
        """Options that changed what the document says make it another document."""
        choices = sorted(self._times.choices)
        if self._operator and not all(step.operator for step in self._record.steps):
            choices.append(self._operator)
        if choices:
            document = self._tree.root[0]
            document[0].text = lasting_uuid(uuid_of(document), *choices)

    def _moment(self, text: str | None) -> Moment | None:
        return self._values.moment("time", text) if text else None

    def _document(self) -> Agents:
        document = self._tree.entity(self._tree.root, "document")
        describe_conversion(document, self._origin, self.hashes)
        stated = self._moment(self._record.date)
        if stated is None:
            mark_supplied(document, "date")
        elif stated.zone_supplied:
            mark_supplied(document, "time zone")
        self._values.write(document, self._record.details)
        agents = Agents(self._tree, document, self._record.steps, self._operator)
        times = [moment.text for moment in self._moments.values() if moment]
        add(document, "date", stated.text if stated else max(times, default=UNDATED))
        for citation in self._origin.chain:
            add_link(document, "chain", citation)
        return agents

    def _fill(self, element: Element, part: Part) -> None:
        for path in part.files:
            cite(element, path.name, self.hashes[path], None)
        if part.description:
            add(element, "description", part.description)
        if part is self._supplied:
            mark_supplied(add_property(element, "mc:Operator", self._operator or ""), "value")
        self._values.write(element, part.items)

    def _data(self, protocol: Protocol, steps: list[Step]) -> dict[Step, Element]:
        data = self._tree.entity(self._tree.root, "data")
        written = {step: self._tree.entity(data, "results") for step in steps}
        for step, results in written.items():
            self._tree.label(results, step.description or step.technique)
            if inputs := [uuid_of(written[each]) for each in step.inputs if each in written]:
                uuids = " ".join(dict.fromkeys(inputs))
                add_property(results, "import:input", uuids, kind="uuidList")
            self._values.write(results, step.details)
            for kind, part in parts_of(step):
                template = id_of(protocol.template(step, kind, part))
                name = ELEMENT_OF_KIND[kind]
                if protocol.has_own_template(kind, part):
                    identity = part.uuid or lasting_uuid(self._fingerprint, template, "instance")
                    self._tree.entity(results, name, identity=identity, ref=template)
                else:
                    instance = self._tree.entity(results, name, identity=part.uuid, ref=template)
                    self._fill(instance, part)
        return written

    def _event_log(self, protocol: Protocol, agents: Agents, results: dict[Step, Element]) -> None:
        tree = self._tree
        log = tree.entity(tree.entity(tree.root, "eventLog"), "log", ref=id_of(protocol.method))
        trace = tree.entity(log, "trace", ref=id_of(protocol.program))
        for step, moment in self._moments.items():
            instruction = protocol.instructions[step.technique]
            event = add_completion(
                tree, trace, instruction, moment, step.description or step.technique
            )
            if step in results:
                tree.refer(event, "resultsRef", results[step])
            else:
                self._values.write(event, step.details)
            agents.credit(event, step)
