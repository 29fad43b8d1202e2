"""CML's loose content as properties: terms with their values, substances and molecules."""

from collections.abc import Callable, Container

from maiml_rdf.authoring.steps_and_parts import Item, Property
from maiml_rdf.importers.cmlspect.arrays import array_column, declares_numbers
from maiml_rdf.importers.cmlspect.dictionary import (
    is_placeholder,
    local_part,
    term_key,
    unit_as_written,
    unit_of,
)
from maiml_rdf.importers.elements import (
    attribute,
    attribute_items,
    children,
    own_text,
    tag,
    text,
    unset,
)
from maiml_rdf.importers.numbers import apparent_type, number, undeclared_type
from maiml_rdf.importers.repeated_elements import table
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element, local_name

_WRAPPERS = ("cml", "list", "spectrumlist", "metadatalist", "parameterlist", "conditionlist")
# JCAMP-DX and Bruker fix the units of these terms, and their values are written bare.
_FIXED_UNITS = {
    **dict.fromkeys(("term.observefrequency", "term.nmrobservefrequency"), "MHz"),
    "term.nmr.frequency": "MHz",
    "term.te": "K",
    "term.ms.ionizationenergy": "eV",
}
_COUNTS = ("term.averages", "term.nmr.averages", "term.ns")
_STAND_INS = ("^off", "0000")
_LOWEST_FREQUENCY_IN_HERTZ = 10_000
_NUMERIC_ATTRIBUTES = ("x2", "y2", "x3", "y3", "z3", "formalCharge", "hydrogenCount")


class Content:
    """Converts elements, leaving out those in ``elsewhere``, which have a place of their own."""

    def __init__(
        self,
        source: XmlSource,
        elsewhere: Container[Element],
        resolve: Callable[[Element], Element],
    ) -> None:
        self._resolve = resolve
        self._source = source
        self._elsewhere = elsewhere

    def inside(self, element: Element, key: str) -> list[Item]:
        """The attributes, text and children of ``element``."""
        return attribute_items(element, key) + own_text(element, key) + self._below(element, key)

    def items(self, element: Element, parent: str) -> list[Item]:
        name = local_name(element)
        key = f"{parent}.{name}"
        match tag(element):
            case _ if element in self._elsewhere:
                return []
            case wrapper if wrapper in _WRAPPERS or wrapper == "substancelist":
                return self.inside(element, name)
            case "metadata" | "parameter" | "scalar" | "property":
                return [self._term(element, key)]
            case "array" | "matrix":
                column = array_column(self._source, element, key)
                return [Property(f"{key}.list", children=[column])]
            case "atomarray" | "bondarray":
                return [self._structure(element, key)]
            case "substance" if local_part(attribute(element, "role") or "") == "solvent":
                title = attribute(element, "title") or self._name_of_molecule(element)
                solvent = Property("solvent", title, children=self.inside(element, name))
                return [unset(solvent) if is_placeholder(title) else solvent]
            case "molecule":  # keyed apart from the sample's own molecule
                return [Property(key, children=self.inside(element, f"other.{name}"))]
            case "name" if convention := attribute(element, "convention"):
                is_cas = "cas" in convention.lower() and text(element) not in _STAND_INS
                key = f"{parent}.casNumber" if is_cas else f"{parent}.identifier"
        details = attribute_items(element, key) + self._below(element, name)
        return [Property(key, text(element), children=details)]

    def _name_of_molecule(self, holder: Element) -> str | None:
        return next((molecule_name(self._resolve(m)) for m in children(holder, "molecule")), None)

    def _below(self, element: Element, key: str) -> list[Item]:
        return [item for child in children(element) for item in self.items(child, key)]

    def _term(self, element: Element, fallback: str) -> Property:
        name = local_name(element)
        reference = attribute(element, "dictRef", "name", "title")
        key = term_key(reference) if reference else fallback
        scalars = children(element, "scalar")
        holder = scalars[0] if len(scalars) == 1 and not attribute(element, "value") else element
        written = [attribute(holder, "value"), attribute(holder, "content"), text(holder)]
        value = next(filter(None, written), None) or self._name_of_molecule(element)
        units = attribute(holder, "units")
        details = unit_as_written(name, units)
        for each in dict.fromkeys((element, holder)):
            extra = attribute_items(each, name, ["units"] if each is holder else [])
            extra += own_text(each, name)
            details += [e for e in extra if getattr(e, "value", None) not in (value, reference)]
            inner = (child for child in children(each) if child is not holder)
            details += [item for child in inner for item in self.items(child, name)]
        term = Property(key, value, units=unit_of(units), description=reference, children=details)
        if is_placeholder(value) or value in _STAND_INS:
            return unset(term)
        if declares_numbers(holder):
            term.type = "double"
        elif term.units or key in _FIXED_UNITS or key in _COUNTS:
            term.type = apparent_type(value)
        elif not attribute(holder, "dataType"):
            term.type = undeclared_type(key, value)
        _settle_units(term)
        return term

    def _structure(self, array: Element, key: str) -> Property:
        rows = [self.inside(each, local_name(each)) for each in children(array)]
        for cell in (cell for row in rows for cell in row):
            if cell.key.partition(".")[2] in _NUMERIC_ATTRIBUTES:
                cell.type = "double"
        details = attribute_items(array, key) + own_text(array, key)
        return Property(key, children=[*details, *table(self._source, array, rows)])


def molecule_name(molecule: Element) -> str | None:
    names = (text(e) for e in children(molecule, "name") if not attribute(e, "convention"))
    return attribute(molecule, "title") or next(filter(None, names), None)


def _settle_units(term: Property) -> None:
    amount = number(term.value)
    if amount is None:
        return
    if term.units is None and term.key in _FIXED_UNITS:
        term.units, term.supplied = _FIXED_UNITS[term.key], "units"
    # NMRShiftDB labels its megahertz as hertz.
    if term.key == "term.field" and term.units == "Hz" and amount < _LOWEST_FREQUENCY_IN_HERTZ:
        term.units, term.supplied = "MHz", "units"
