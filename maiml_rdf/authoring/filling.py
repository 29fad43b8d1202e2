"""Filling another file's protocol: each row becomes a run of instances of its templates."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lxml import etree

from maiml_rdf.authoring.assembly import add_completion, describe_conversion
from maiml_rdf.authoring.column_types import CellValue, ColumnType
from maiml_rdf.authoring.containers import ContainerWriter, lexical, mark_supplied
from maiml_rdf.authoring.element_factory import (
    ElementFactory,
    add,
    id_of,
    lasting_uuid,
    new_prefixes,
)
from maiml_rdf.authoring.headings import Heading
from maiml_rdf.authoring.origin import Origin
from maiml_rdf.authoring.row_runs import RowRuns, as_property
from maiml_rdf.authoring.steps_and_parts import Item, Property
from maiml_rdf.authoring.tabulation import listed
from maiml_rdf.authoring.times import UNDATED, Moment, TimeReader
from maiml_rdf.base.options import Options
from maiml_rdf.errors import InputError, warn
from maiml_rdf.terms.concepts import folded
from maiml_rdf.xml.citations import add_link, child_text, cite, signatures
from maiml_rdf.xml.editing import remove, serialise
from maiml_rdf.xml.parsing import Element, local_name, namespace_of, parse_xml
from maiml_rdf.xml.schema import (
    CONTAINER_TYPES,
    INSTANCES,
    INTEGER_RANGES,
    MAIML_NAMESPACE,
    XSI_NIL,
    XSI_TYPE,
    ContainerType,
    Shape,
)

_CONTAINERS = ("{*}property", "{*}content")
_AGENTS = ("creator", "vendor", "owner", "instrument")


@dataclass(frozen=True)
class _Slot:
    """A container of a template, which a column may fill."""

    template: Element
    path: tuple[Element, ...]
    """The containers around it, and then itself."""

    @property
    def container(self) -> Element:
        return self.path[-1]

    @property
    def type(self) -> ContainerType | None:
        return CONTAINER_TYPES.get(_local(self.container.get(XSI_TYPE, "")))

    @property
    def full_name(self) -> str:
        return "/".join([id_of(self.template), *(_key_name(each) for each in self.path)])

    def rank(self, heading: Heading) -> int | None:
        """Keys, alone or at the end of a path, go before descriptions."""
        steps = folded(self.full_name).split("/")
        keys = {"/".join(steps[start:]) for start in range(len(steps))}
        keys.add(folded(self.container.get("key", "")))
        descriptions = {folded(child_text(self.container, "{*}description"))}
        given = {folded(heading.text), folded(heading.name)}
        return next((n for n, names in enumerate((keys, descriptions)) if names & given), None)


def fill_protocol(
    like: tuple[str, bytes], runs: RowRuns, origin: Origin, options: Options
) -> bytes:
    """``like`` is the name and the content of the MaiML file. Its data are not carried over."""
    return _Filling(*like, runs, origin, options).build()


class _Filling:
    def __init__(
        self, name: str, data: bytes, runs: RowRuns, origin: Origin, options: Options
    ) -> None:
        self._name, self._runs, self._origin = name, runs, origin
        self._root = root = parse_xml(data, name)
        self._citation = cite(root, hashlib.sha256(data).digest())
        document, protocol = root.find("{*}document"), root.find("{*}protocol")
        if namespace_of(root) != MAIML_NAMESPACE or document is None or protocol is None:
            raise InputError(name, "needs a document and a protocol in MaiML's namespace")
        self._document, self._protocol = document, protocol
        self._templates = [t for kind in INSTANCES for t in protocol.iter(f"{{*}}{kind}Template")]
        self._fingerprint = hashlib.sha256(origin.seed + data).hexdigest()
        self._tree = ElementFactory(root, origin, self._fingerprint)
        self._writer = ContainerWriter(self._tree, TimeReader(options.timezone, options.date_order))
        self._operator = (options.operator or "").strip()
        self._slots = self._match()
        self._sample_template = self._find_sample_template()
        self._instructions, self._used = self._what_was_done()

    def build(self) -> bytes:
        root = self._root
        for outdated in (*signatures(root), *root.findall("{*}data"), *root.findall("{*}eventLog")):
            remove(outdated)
        prefix, colon, _ = root.get(XSI_TYPE, "").rpartition(":")
        root.set(XSI_TYPE, f"{prefix}{colon}maimlRootType")
        written = self._data()
        self._event_log(written)
        self._renew_document(max((m.text for m in written.values() if m), default=UNDATED))
        self._writer.report(self._origin.name)
        self._warn_of_defaults()
        etree.indent(root)
        return serialise(root)

    def _match(self) -> dict[int, _Slot]:
        slots = [slot for template in self._templates for slot in _slots(template, template, ())]
        table, matched = self._runs.table, dict[int, _Slot]()
        for column in self._runs.columns:
            heading, role = table.headings[column], self._runs.chosen_roles.get(column)
            ranked = defaultdict(list)
            for slot in slots:
                if role in (None, _kind(slot.template)) and (n := slot.rank(heading)) is not None:
                    ranked[n].append(slot)
            first, *others = ranked[min(ranked)] if ranked else [None]
            if first and others:
                paths = listed([slot.full_name for slot in (first, *others)])
                cause = f"the column {heading.text!r} fits several keys of {self._name}"
                raise InputError(table.source, f"{cause}; call it one of {paths}")
            if first in matched.values():
                cause = f"the column {heading.text!r} fills a key that another column fills"
                raise InputError(table.source, cause)
            if first:
                matched[column] = first
        if not matched:
            keys = listed(list(dict.fromkeys(_key_name(slot.container) for slot in slots)))
            raise InputError(table.source, f"no heading is a key of {self._name}, which has {keys}")
        return matched

    def _find_sample_template(self) -> Element:
        """The one that the sheet fills, or else one for a material that no transition makes."""
        made = {arc.get("target") for arc in self._protocol.iter("{*}arc")}
        materials = [template for template in self._templates if _kind(template) == "material"]
        materials.sort(key=lambda template: not made.isdisjoint(_refs(template, "placeRef")))
        filled = [slot.template for slot in self._slots.values() if slot.template in materials]
        if not materials:
            raise InputError(self._name, "has no materialTemplate, so a row could have no sample")
        return (filled or materials)[0]

    def _what_was_done(self) -> tuple[list[Element], list[Element]]:
        """The instructions next to the filled templates, and the templates to make instances of.

        A condition that the sheet does not mention holds too, if it has no alternative.
        """
        neighbours = defaultdict(set)
        for arc in self._protocol.iter("{*}arc"):
            neighbours[arc.get("source", "")].add(arc.get("target", ""))
            neighbours[arc.get("target", "")].add(arc.get("source", ""))
        used = {self._sample_template, *(slot.template for slot in self._slots.values())}
        telling = [template for template in used if _kind(template) != "material"] or used
        fired = {t for each in telling for p in _refs(each, "placeRef") for t in neighbours[p]}
        conditions = [template for template in self._templates if _kind(template) == "condition"]
        for place in (place for transition in fired for place in neighbours[transition]):
            own = [template for template in conditions if place in _refs(template, "placeRef")]
            used.update(own if len(own) == 1 else ())
        instructions = list(self._protocol.iter("{*}instruction"))
        done = [each for each in instructions if fired & _refs(each, "transitionRef")]
        if not done:
            raise InputError(self._name, "has no instruction whose transition uses these templates")
        return done, [template for template in self._templates if template in used]

    def _data(self) -> dict[Element, Moment | None]:
        runs, table = self._runs, self._runs.table
        filling = {slot.container: self._read(column, slot) for column, slot in self._slots.items()}
        others = [c for c in runs.columns if c not in self._slots or c == runs.sample_column]
        values = {column: runs.values(column) for column in others}
        times = [c for c in runs.columns if table.headings[c].concept_name == "MeasurementTime"]
        moments = runs.values(times[0], "dateTime") if times else {}
        homes = {_kind(template): template for template in reversed(self._used)}
        homes["material"] = self._sample_template
        data, written = self._section("data"), {}
        for row, sample in enumerate(runs.samples(lambda n: lasting_uuid(self._fingerprint, n))):
            added: dict[Element, list[Item]] = defaultdict(list)
            for column in (column for column in others if row in values[column]):
                home = homes.get(runs.role(column), self._sample_template)
                added[home].append(as_property(table.headings[column], values[column][row]))
            results = self._tree.entity(data, "results")
            if self._operator:
                operator = Property(
                    "Operator", self._operator, concept="Operator", supplied="value"
                )
                self._writer.write(results, [operator])
            for template in self._used:
                identity = sample if template is self._sample_template else None
                kind, ref = _kind(template), id_of(template)
                instance = self._tree.entity(results, kind, identity=identity, ref=ref)
                self._writer.write(instance, added[template])
                _fill(instance, template, filling, row, keeps_defaults=kind == "condition")
            time = moments.get(row, CellValue(""))
            is_known = time.type == "dateTime"
            written[results] = self._writer.moment("time", time.text) if is_known else None
        if unmatched := [table.headings[column].text for column in others[1:]]:
            warn(table.source, f"added beside the keys of {self._name}: {listed(unmatched)}")
        runs.report(others)
        return written

    def _read(self, column: int, slot: _Slot) -> dict[int, CellValue]:
        """Each cell in the form that the template's type demands."""
        kind, table = slot.type, self._runs.table
        if kind is None:
            raise InputError(self._name, f"{slot.full_name} has no known type; see `validate`")
        wanted: ColumnType = "string"
        if kind.shape is Shape.SINGLE and kind.item_type == "dateTime":
            wanted = "dateTime"
        elif kind.shape is Shape.SINGLE and kind.is_numeric:
            wanted = "double"
        values = {}
        for row, cell in self._runs.values(column, wanted).items():
            texts = cell.text.split() if kind.shape is Shape.LIST else [cell.text]
            if cell.type == "dateTime" and (moment := self._writer.moment("time", cell.text)):
                texts = [moment.text]
            elif kind.item_type in INTEGER_RANGES:
                texts = [
                    text.rstrip("0").rstrip(".") if _is_whole(text) else text for text in texts
                ]
            forms = [lexical(text, kind.item_type) for text in texts]
            if None in forms:
                cause = f"{cell.text[:40]!r} is not a value of {kind.name}, as the template demands"
                raise table.error(row, column, cause)
            unit = cell.unit or table.headings[column].unit or slot.container.get("units")
            text = " ".join(form or "" for form in forms)
            values[row] = cell._replace(text=text, unit=unit if kind.is_numeric else None)
        return values

    def _event_log(self, written: Mapping[Element, Moment | None]) -> None:
        programs = defaultdict(list)
        for instruction in self._instructions:
            programs[instruction.getparent()].append(instruction)
        event_log = self._section("eventLog")
        for method in self._protocol.iterfind("{*}method"):
            own = [program for program in method.iterfind("{*}program") if program in programs]
            log = self._tree.entity(event_log, "log", ref=id_of(method)) if own else event_log
            for results, moment in written.items():
                for program in own:
                    trace = self._tree.entity(log, "trace", ref=id_of(program))
                    for instruction in programs[program]:
                        event = add_completion(self._tree, trace, instruction, moment)
                        self._tree.refer(event, "resultsRef", results)

    def _renew_document(self, date: str) -> None:
        """The agents stay, since keys without a prefix belong to the file's vendor."""
        old = self._document
        new = self._section("document")
        describe_conversion(new, self._origin, {})
        mark_supplied(new, "date")
        for agent in (child for child in old if local_name(child) in _AGENTS):
            _copy(agent, new)
        add(new, "date", date)
        if self._citation:
            add_link(new, "chain", self._citation)
        remove(old)
        self._root.insert(0, new)

    def _section(self, name: str) -> Element:
        return self._tree.section(name, new_prefixes(self._origin))

    def _warn_of_defaults(self) -> None:
        """Templates often hold placeholders, which an instance inherits as if they were values."""
        filled = {slot.container for slot in self._slots.values()}
        inherited = [
            f"{_key_name(slot.container)} = {text}"
            for template in self._used
            for slot in _slots(template, template, ())
            if _kind(template) != "condition" and slot.container not in filled
            if (text := child_text(slot.container, "{*}value"))
        ]
        if inherited:
            warn(self._name, f"no column replaces these, so every row has {listed(inherited)}")


def _slots(template: Element, parent: Element, path: tuple[Element, ...]) -> Iterator[_Slot]:
    for container in parent.iterchildren(*_CONTAINERS):
        slot = _Slot(template, (*path, container))
        if slot.type is None or slot.type.shape is not Shape.NONE:
            yield slot
        yield from _slots(template, container, slot.path)


def _fill(
    parent: Element,
    model: Element,
    filling: Mapping[Element, Mapping[int, CellValue]],
    row: int,
    *,
    keeps_defaults: bool,
) -> None:
    """Write the containers of ``model`` that ``row`` has values for, and those around them."""
    for container in model.iterchildren(*_CONTAINERS):
        if not any(each in filling for each in container.iter(*_CONTAINERS)):
            continue
        type_name = _local(container.get(XSI_TYPE, ""))
        attributes = {XSI_TYPE: type_name, "key": container.get("key", "")}
        element = etree.SubElement(parent, container.tag, attributes, _prefix_of_key(container))
        value = filling.get(container, {}).get(row)
        if value is not None:
            add(element, "value", value.text)
            stated = {"units": value.unit, "axis": container.get("axis")}
            element.attrib.update({name: text for name, text in stated.items() if text})
            if value.supplied:
                mark_supplied(element, value.supplied)
        elif container in filling and child_text(container, "{*}value") and not keeps_defaults:
            # An empty cell must not become the template's placeholder.
            is_nillable = CONTAINER_TYPES[type_name].is_nillable
            add(element, "value", **({XSI_NIL: "true"} if is_nillable else {}))
        _fill(element, container, filling, row, keeps_defaults=keeps_defaults)
        if not len(element):
            parent.remove(element)


def _copy(element: Element, parent: Element) -> None:
    """With the declarations that are in force on it, since its names and keys may use them."""
    copy = etree.SubElement(parent, element.tag, element.attrib, element.nsmap)
    copy.text = element.text
    for child in element.iterchildren("*"):
        _copy(child, copy)


def _prefix_of_key(container: Element) -> dict[str, str]:
    prefix = container.get("key", "").rpartition(":")[0]
    return {prefix: container.nsmap[prefix]} if prefix in container.nsmap else {}


def _is_whole(text: str) -> bool:
    _, point, fraction = text.partition(".")
    return bool(point) and not fraction.strip("0")


def _kind(template: Element) -> str:
    return local_name(template).removesuffix("Template")


def _key_name(container: Element) -> str:
    return _local(container.get("key", ""))


def _local(qualified: str) -> str:
    return qualified.strip().rpartition(":")[2]


def _refs(element: Element, name: str) -> set[str]:
    return {each.get("ref", "") for each in element.iterfind(f"{{*}}{name}")}
