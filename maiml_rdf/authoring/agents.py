"""Who and what made the data: the creators, vendors, owners and instruments of the document."""

from collections.abc import Sequence

from maiml_rdf.authoring.containers import add_property, mark_supplied
from maiml_rdf.authoring.element_factory import ElementFactory, add, lasting_uuid
from maiml_rdf.authoring.steps_and_parts import Device, Step
from maiml_rdf.xml.parsing import Element


class Agents:
    """Writes them into ``document``. MaiML demands a creator, a vendor and an owner."""

    def __init__(
        self, tree: ElementFactory, document: Element, steps: Sequence[Step], operator: str | None
    ) -> None:
        self._tree = tree
        self._document = document
        devices = list(dict.fromkeys(device for step in steps for device in step.devices))
        devices.sort(key=lambda device: device.is_software)
        self._creators = {device: self._creator(device) for device in devices}
        unknown = None if devices else self._named("creator", None)
        vendors = {
            name: self._named("vendor", name, lasting_uuid("vendor", name) if name else None)
            for name in dict.fromkeys([device.manufacturer for device in devices] or [None])
        }
        stated = dict.fromkeys(step.operator for step in steps if step.operator)
        self._owners = {name: self._named("owner", name) for name in stated}
        if operator and operator not in stated and not all(step.operator for step in steps):
            self._owners[operator] = self._named("owner", operator)
            mark_supplied(self._owners[operator], "name")
        if not self._owners:
            self._named("owner", None)
        self._operator = operator
        self._link(vendors)
        if unknown is not None:
            tree.refer(unknown, "vendorRef", vendors[None])

    def credit(self, event: Element, step: Step) -> None:
        for device in dict.fromkeys(step.devices):
            self._tree.refer(event, "creatorRef", self._creators[device])
        if name := step.operator or self._operator:
            self._tree.refer(event, "ownerRef", self._owners[name])

    def _named(self, kind: str, name: str | None, identity: str | None = None) -> Element:
        element = self._tree.entity(self._document, kind, identity=identity)
        if name:
            self._tree.label(element, name)
        else:
            add(element, "name", "import:unknown")
            add(element, "description", "Not stated in the source")
            mark_supplied(element, kind)
        return element

    def _creator(self, device: Device) -> Element:
        creator = self._named("creator", device.name)
        if device.serial_number:
            add_property(creator, "import:serialNumber", device.serial_number)
        return creator

    def _link(self, vendors: dict[str | None, Element]) -> None:
        models: dict[tuple[str | None, str], Element] = {}
        for device, creator in self._creators.items():
            self._tree.refer(creator, "vendorRef", vendors[device.manufacturer])
            if device.is_software:
                continue
            model = (device.manufacturer, device.name)
            if model not in models:
                identity = model[0] and lasting_uuid("instrument", model[0], model[1])
                models[model] = self._named("instrument", device.name, identity)
            self._tree.refer(creator, "instrumentRef", models[model])
