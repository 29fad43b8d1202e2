"""A run for each row of a table, with its sample, conditions and results."""

import re
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from maiml_rdf.authoring.column_types import CellValue, ColumnReader, ColumnType
from maiml_rdf.authoring.headings import Heading, Role, shipped_concept
from maiml_rdf.authoring.steps_and_parts import Device, Item, Part, Property, Step
from maiml_rdf.authoring.tabulation import Tabulation, listed
from maiml_rdf.base.options import Options, SheetLayout
from maiml_rdf.base.wording import first_few
from maiml_rdf.errors import InputError, NotADocumentError, warn
from maiml_rdf.terms.concepts import folded

SAMPLE_IDENTIFIER = "SampleIdentifier"
_ELEMENT_SYMBOL = re.compile("[A-Z][a-z]?")
_HEADINGS_IN_A_WARNING = 6


class RowRuns:
    """The columns of ``table`` in the roles that the options give them."""

    def __init__(self, table: Tabulation, options: Options) -> None:
        layout = options.sheet
        self.sample_column = _sample_column(table, options.sample)
        self.uuid_column = table.column(layout.uuid) if layout.uuid else None
        self.table = replace(table, headings=_settled(table, self.sample_column, layout.term))
        self.chosen_roles = _chosen_roles(table, layout)
        self._as_text = {self.sample_column, *map(table.column, layout.text)}
        self._reader = ColumnReader(self.table, layout.decimal, options.date_order)
        if not table.rows:
            raise NotADocumentError(table.source, "has a header, but no rows below it")

    @property
    def columns(self) -> list[int]:
        """Those that hold values, the sample's identifier first."""
        others = (c for c in range(len(self.table.headings)) if c != self.uuid_column)
        return list(dict.fromkeys([self.sample_column, *others]))

    def role(self, column: int) -> Role:
        if column == self.sample_column:
            return "material"
        return self.chosen_roles.get(column, self.table.headings[column].usual_role)

    def values(self, column: int, wanted: ColumnType | None = None) -> dict[int, CellValue]:
        return self._reader.read(column, wanted or ("string" if column in self._as_text else None))

    def samples(self, new_uuid: Callable[[str], str]) -> list[str]:
        """The UUID of each row's sample. Rows with one identifier are of one sample."""
        identifiers = self.values(self.sample_column)
        for row in range(len(self.table.rows)):
            if row not in identifiers:
                cause = "is empty, so the row has no sample; fill it in, or remove the row"
                raise self.table.error(row, self.sample_column, cause)
        known = self._stated_uuids(identifiers)
        names = [identifiers[row].text for row in range(len(self.table.rows))]
        known = {name: known.get(name) or new_uuid(name) for name in dict.fromkeys(names)}
        return [known[name] for name in names]

    def steps(self, technique: str, new_uuid: Callable[[str], str]) -> list[Step]:
        values = {column: self.values(column) for column in self.columns}
        steps = []
        for row, sample in enumerate(self.samples(new_uuid)):
            items: dict[Role, list[Item]] = defaultdict(list)
            for column, cells in values.items():
                if row in cells:
                    item = as_property(self.table.headings[column], cells[row])
                    items[self.role(column)].append(item)
            steps.append(step_of(technique, sample, items))
        self.report(self.columns)
        return steps

    def report(self, keyed_by_heading: Sequence[int]) -> None:
        """Says what stayed text, and which headings mean a concept that they do not spell out."""
        self._reader.report()
        headings = (self.table.headings[c] for c in keyed_by_heading if c != self.sample_column)
        if taken := [f"{h.name!r} as {h.concept_name}" for h in headings if _is_other_label(h)]:
            read = first_few(taken, _HEADINGS_IN_A_WARNING)
            warn(self.table.source, f"read {read}; if one means something else, use --term COLUMN")

    def _stated_uuids(self, identifiers: Mapping[int, CellValue]) -> dict[str, str]:
        stated: dict[str, str] = {}
        if self.uuid_column is not None:
            for row, entry in self.table.entries(self.uuid_column):
                name, found = identifiers[row].text, read_uuid(str(entry))
                if found is None:
                    raise self.table.error(row, self.uuid_column, f"{entry!s:.60} is not a UUID")
                if stated.setdefault(name, found) != found:
                    cause = f"the sample {name} has another UUID in a row above"
                    raise self.table.error(row, self.uuid_column, cause)
        return stated


def read_uuid(text: str) -> str | None:
    """Also in braces, as a URN, or without hyphens."""
    try:
        return str(uuid.UUID(text.strip()))
    except ValueError:
        return None


def as_property(heading: Heading, value: CellValue) -> Property:
    is_number = value.type == "double"
    keeps_heading = heading.concept or (heading.unit and not is_number)
    item = Property(
        heading.name,
        value.text,
        type=value.type,
        units=(value.unit or heading.unit) if is_number else None,
        description=heading.text
        if keeps_heading and heading.text != heading.concept_name
        else None,
        supplied=value.supplied,
        concept=heading.concept_name,
    )
    if heading.about is None:
        return item
    naming = "Element" if _ELEMENT_SYMBOL.fullmatch(heading.about) else "CompoundName"
    named = Property(naming, heading.about, concept=naming)
    return Property("Composition", concept="Composition", children=[named, item])


def step_of(technique: str, sample: str, items: Mapping[Role, list[Item]]) -> Step:
    """The values that say when, by whom and on what it was done also go into its event."""

    def stated(concept: str, kind: str = "string") -> str | None:
        found = (
            item for item in _properties(items) if (item.concept, item.type) == (concept, kind)
        )
        return next((item.value for item in found), None)

    instrument = stated("InstrumentName") or stated("InstrumentModel")
    return Step(
        technique=technique,
        time=stated("MeasurementTime", "dateTime") or stated("MeasurementDate", "dateTime"),
        operator=stated("Operator"),
        devices=[Device(instrument, manufacturer=stated("Manufacturer"))] if instrument else [],
        materials=[Part(items["material"], uuid=sample)],
        conditions=[Part(items["condition"])] if items.get("condition") else [],
        results=[Part(items["result"])] if items.get("result") else [],
    )


def _properties(items: Mapping[Role, list[Item]]) -> Iterator[Property]:
    return (item for each in items.values() for item in each if isinstance(item, Property))


def _sample_column(table: Tabulation, name: str | None) -> int:
    if name is not None:
        return table.column(name)
    found = [i for i, each in enumerate(table.headings) if each.concept_name == SAMPLE_IDENTIFIER]
    if len(found) != 1:
        raise no_sample_column(table.source, [heading.text for heading in table.headings])
    return found[0]


def no_sample_column(source: str, headings: Sequence[str]) -> InputError:
    cause = "say which column identifies the sample with --sample COLUMN"
    return NotADocumentError(source, f"{cause}; the columns are {listed(headings)}")


def _settled(table: Tabulation, sample_column: int, as_terms: Sequence[str]) -> list[Heading]:
    """Two columns with one key could not be told apart, so neither gets their common concept."""
    headings = list(table.headings)
    for column in map(table.column, as_terms):
        headings[column] = headings[column].as_term()
    text = headings[sample_column].text
    headings[sample_column] = Heading(text, text, concept=shipped_concept(SAMPLE_IDENTIFIER))
    rivals = defaultdict(list)
    for index, heading in enumerate(headings):
        if heading.concept:
            rivals[heading.concept_name, heading.about].append(index)
    for (concept, _), columns in rivals.items():
        if len({headings[column].name for column in columns}) > 1:
            terms = [column for column in columns if column != sample_column]
            names = listed([headings[column].text for column in terms])
            warn(table.source, f"several columns would mean {concept}; left as terms: {names}")
            for column in terms:
                headings[column] = headings[column].as_term()
    return headings


def _chosen_roles(table: Tabulation, layout: SheetLayout) -> dict[int, Role]:
    named: dict[Role, Sequence[str]] = {
        "material": layout.material,
        "condition": layout.condition,
        "result": layout.result,
    }
    roles: dict[int, Role] = {}
    for role, names in named.items():
        for name in names:
            if (other := roles.setdefault(table.column(name), role)) != role:
                raise InputError(table.source, f"{name!r} is given as both {other} and {role}")
    return roles


def _is_other_label(heading: Heading) -> bool:
    if heading.concept is None or heading.about:
        return False
    preferred = (heading.concept_name or "", *heading.concept.labels.values())
    return folded(heading.name.removeprefix("mc:").replace("_", " ")) not in map(folded, preferred)
