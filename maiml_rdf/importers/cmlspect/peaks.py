"""A peak list as a table, with the groups, couplings and assignments of its peaks."""

from collections.abc import Iterator

from maiml_rdf.authoring.steps_and_parts import Item, Property
from maiml_rdf.importers.cmlspect.content import Content
from maiml_rdf.importers.cmlspect.dictionary import unit_of, x_quantity, y_quantity
from maiml_rdf.importers.elements import attribute, attribute_items, children, own_text, tag
from maiml_rdf.importers.numbers import apparent_type
from maiml_rdf.importers.repeated_elements import table
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element, local_name

# Each numeric attribute, with the one that gives its unit.
_MEASURES = {
    **dict.fromkeys(("xValue", "xMin", "xMax", "xWidth"), "xUnits"),
    **dict.fromkeys(("yValue", "yMin", "yMax", "yWidth"), "yUnits"),
    **dict.fromkeys(("peakHeight", "integral"), "peakUnits"),
}
_MEMBERS = ("peak", "peakgroup", "peaklist")


class PeakList:
    def __init__(self, source: XmlSource, content: Content, spectrum: Element) -> None:
        self._source = source
        self._content = content
        self._spectrum = spectrum
        self._groups: list[list[Item]] = []

    def items(self, peak_list: Element) -> list[Item]:
        peaks = list(self._peaks(peak_list, None))
        items = self._row(peak_list, "peakList") + table(self._source, peak_list, peaks)
        if self._groups:
            items.append(
                Property("peakGroups", children=table(self._source, peak_list, self._groups))
            )
        return items

    def _peaks(self, holder: Element, group: str | None) -> Iterator[list[Item]]:
        """Groups are numbered from 1, and each peak or group names the one that it is in."""
        for member in children(holder, *_MEMBERS):
            if tag(member) == "peak":
                yield [*self._row(member, "peak"), Property("peak.group", group, type="long")]
                yield from self._peaks(member, group)
                continue
            own = str(len(self._groups) + 1)
            number = Property("peakGroup.number", own, type="long")
            within = Property("peakGroup.group", group, type="long")
            self._groups.append([number, within, *self._row(member, "peakGroup")])
            yield from self._peaks(member, own)

    def _row(self, element: Element, kind: str) -> list[Item]:
        row: list[Item] = []
        for name, unit_attribute in _MEASURES.items():
            if value := attribute(element, name):
                units = unit_of(_inherited(element, unit_attribute))
                key = f"{kind}.{self._quantity(name, units)}"
                row.append(Property(key, value, type=apparent_type(value), units=units))
        atoms = [
            each for each in children(element, "atom") if list(each.attrib) in (["id"], ["ref"])
        ]
        assigned = [attribute(element, "atomRefs"), *(attribute(a, "ref", "id") for a in atoms)]
        row.append(Property(f"{kind}.atomRefs", " ".join(filter(None, assigned)) or None))
        row += attribute_items(element, kind, [*_MEASURES, "atomRefs"]) + own_text(element, kind)
        structures = 0
        for child in children(element):
            if tag(child) == "peakstructure":
                structures += 1
                row += self._structure(child, kind, str(structures))
            elif tag(child) not in _MEMBERS and (child not in atoms or len(child)):
                row += self._content.items(child, kind)
        return [
            item for item in row if not isinstance(item, Property) or item.value or item.children
        ]

    def _quantity(self, name: str, units: str | None) -> str:
        spectrum_type = attribute(self._spectrum, "type") or ""
        if name == "xValue":
            # Shifts taken from publications come with neither a unit nor an axis.
            bare_shift = "nmr" in spectrum_type.lower() and not children(
                self._spectrum, "spectrumData"
            )
            quantity = x_quantity(spectrum_type, units or ("ppm" if bare_shift else None))
        elif name == "yValue":
            quantity = y_quantity(units, attribute(self._spectrum, "measurement"))
        else:
            return name
        return name if quantity in ("x", "y") else quantity

    def _structure(self, element: Element, kind: str, position: str) -> list[Item]:
        """The couplings of all peaks share a key; what describes one carries its position."""
        value = attribute(element, "value")
        is_coupling = attribute(element, "type") == "coupling"
        about = f"{kind}.{local_name(element)}{position}"
        cells: list[Item] = [
            Property(
                f"{kind}.coupling" if is_coupling else f"{about}.value",
                value,
                type=apparent_type(value),
                units=unit_of(attribute(element, "units")),
            ),
            *attribute_items(element, about, ["value"]),
            *own_text(element, about),
        ]
        for index, child in enumerate(children(element), 1):
            if tag(child) == "peakstructure":
                cells += self._structure(child, kind, f"{position}-{index}")
            else:
                cells += self._content.items(child, about)
        return cells


def _inherited(element: Element, name: str) -> str | None:
    holders = (element, *(each for each in element.iterancestors() if tag(each) in _MEMBERS))
    return next(filter(None, (attribute(each, name) for each in holders)), None)
