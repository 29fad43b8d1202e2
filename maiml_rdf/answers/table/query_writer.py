"""A table as one query over readings, to start one's own from."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from textwrap import indent

from maiml_rdf.answers.table.columns import TableColumn
from maiml_rdf.answers.table.filters import CONTAINS, Condition, Filter
from maiml_rdf.answers.table.request import TableRequest
from maiml_rdf.answers.table.wide import pivot_name
from maiml_rdf.base.namespaces import PREFIXES
from maiml_rdf.facts.run_elements import instant
from maiml_rdf.rdf.sparql import iri, literal
from maiml_rdf.readings.resolver import Reading, Thing
from maiml_rdf.readings.techniques import TECHNIQUE
from maiml_rdf.readings.things import ELEMENT
from maiml_rdf.terms.curies import local_name
from maiml_rdf.units.kinds import read_unit, si_unit_iri

_FACTS = {
    "file": "maiml:runFile/maiml:fileName",
    "results": "maiml:runId",
    "vendor": "maiml:runVendor",
    "instrument": "maiml:runInstrument",
    "owner": "maiml:runOwner",
    "time": "maiml:runTime",
    "sample": "maiml:runSample",
}
_SAMPLE = (
    "?run maiml:runId [] . OPTIONAL { ?run maiml:runSample ?uuid }"
    " BIND(COALESCE(?uuid, ?run) AS ?row)"
)
_NESTED = "maiml:record/(maiml:within|^maiml:within)/^maiml:record"
_IN_FORCE = (
    "(maiml:material|maiml:condition|maiml:result)/maiml:effective"
    "|(maiml:property|maiml:content|^maiml:column)+"
)
_CAVEAT = "# A cell has its values in no particular order, without gaps or what did not convert.\n"
_OF_TERMS = "# A term that means no concept has no readings, so its values are not paired.\n"


@dataclass(frozen=True)
class _QueryCell:
    heading: str
    column: TableColumn
    unit: str
    extra: str = ""
    """More that ``?r`` must match."""


class QueryWriter:
    def __init__(
        self,
        request: TableRequest,
        on_facts: Sequence[Condition],
        filters: Sequence[Filter],
        in_records: Collection[int],
        readings: Sequence[Sequence[Reading]],
    ) -> None:
        self._request = request
        self._on_facts = on_facts
        self._filters = filters
        self._in_records = in_records
        self._readings = readings
        self._key = "?row" if request.by_sample else "?run"
        self._has_terms = False

    def wide(self, columns: Sequence[TableColumn]) -> str:
        return self._grouped([_QueryCell(c.heading(u), c, u) for c in columns for u in c.units])

    def pivoted(
        self,
        columns: Sequence[TableColumn],
        pivot: TableColumn,
        names: Mapping[TableColumn, list[Reading]],
    ) -> str:
        cells: list[_QueryCell] = []
        for column in (each for each in columns if each.number != pivot.number):
            if column not in names:
                cells += (_QueryCell(column.heading(unit), column, unit) for unit in column.units)
            for name in names.get(column, ()):
                heading = column.heading(about=pivot_name(pivot, name))
                cells.append(_QueryCell(heading, column, column.unit, self._beside(pivot, name)))
        return self._grouped(cells)

    def by_record(self, columns: Sequence[TableColumn]) -> str:
        anchors = [column for column in columns if column.number in self._in_records]
        anchors = [column for column in anchors if not self._is_implied(column)] or anchors
        if not anchors:
            return self.wide(columns)
        found = " UNION ".join(_block("", self._paired(_QueryCell("", c, c.unit))) for c in anchors)
        records = _block("SELECT DISTINCT ?run ?record", found, "?r maiml:record ?record .")
        cells = [_QueryCell(c.heading(u), c, u) for c in columns for u in c.units]
        names = _variables([cell.heading for cell in cells])
        optionals = (
            _block("OPTIONAL", self._in_record(cell, f"?r{n}", name))
            for n, (cell, name) in enumerate(zip(cells, names, strict=True), 1)
        )
        joined = (f'(GROUP_CONCAT(DISTINCT STR({n}_); separator="; ") AS {n})' for n in names)
        return self._finished(
            "\n  ".join(("SELECT ?file ?results", *joined)),
            [_block("", records), *self._row(), *optionals],
            " GROUP BY ?file ?results ?record",
        )

    def long(self, columns: Sequence[TableColumn]) -> str:
        branches = (
            _block(
                "", self._paired(_QueryCell("", c, u)), f"BIND({literal(c.topic.name)} AS ?column)"
            )
            for c in columns
            for u in c.units
        )
        values = _block(f"SELECT DISTINCT {self._key} ?r ?column ?value", " UNION ".join(branches))
        opening = f"SELECT {self._opening()} ?column ?value"
        return self._finished(opening, [*self._row(), _block("", values)])

    def _grouped(self, cells: Sequence[_QueryCell]) -> str:
        names, key = _variables([cell.heading for cell in cells]), self._key
        lines = self._row()
        for cell, name in zip(cells, names, strict=True):
            shown = "?value" if _is(cell.column, ELEMENT, TECHNIQUE) else "?r ?value"
            values = _block(f"SELECT DISTINCT {key} {shown}", self._paired(cell))
            opening = f'SELECT {key} (GROUP_CONCAT(STR(?value); separator="; ") AS {name})'
            lines.append(_block("OPTIONAL", f"{_block(opening, values)} GROUP BY {key}"))
        needed = [
            name
            for cell, name in zip(cells, names, strict=True)
            if cell.extra
            or not self._request.pivot
            or any(each.is_number for each in self._readings[cell.column.number])
        ]
        if needed and not self._request.keeps_empty_rows:
            lines.append(f"FILTER({' || '.join(f'BOUND({name})' for name in needed)})")
        return self._finished(" ".join(("SELECT", self._opening(), *names)), lines)

    def _finished(self, opening: str, lines: list[str], grouping: str = "") -> str:
        query = f"{_block(opening, *lines)}{grouping} ORDER BY ?file\n"
        used = (name for name in PREFIXES if re.search(rf"(?<![\w<\"]){name}:\w", query))
        prologue = "".join(f"PREFIX {name}: <{PREFIXES[name]}>\n" for name in used)
        return prologue + _CAVEAT + _OF_TERMS * self._has_terms + query

    def _opening(self) -> str:
        return "?sample ?file" if self._request.by_sample else "?file ?results"

    def _row(self) -> list[str]:
        """Binds the first two columns, for the runs or samples that pass."""
        tests = [
            f"?run {_FACTS[each.name]} ?fact{n} FILTER({_text_test(each, _fact_text(each, n))})"
            for n, each in enumerate(self._on_facts, 1)
        ]
        paired = [each for each in self._filters if each.column.number in self._in_records]
        together = paired if self._request.by_sample else self._filters
        tests += (self._passing([each]) for each in self._filters if each not in together)
        tests += [self._passing(together)] if together else []
        if not self._request.by_sample:
            start = f"?run {_FACTS['file']} ?file ; {_FACTS['results']} ?results ."
            return [start, *(_block("", _block("SELECT DISTINCT ?run", test)) for test in tests)]
        files = 'SELECT ?row (GROUP_CONCAT(DISTINCT ?name; separator="; ") AS ?file)'
        named = f"?run {_FACTS['file']} ?name"
        return [
            _block("", f"{_block(files, _SAMPLE, named)} GROUP BY ?row"),
            *(_block("", _block("SELECT DISTINCT ?row", _SAMPLE, test)) for test in tests),
            'BIND(STRAFTER(STR(?row), "urn:uuid:") AS ?sample)',
        ]

    def _paired(self, cell: _QueryCell) -> str:
        """Binds ``?r`` and ``?value`` for what the filters leave of a column."""
        column = cell.column
        is_in_records = column.number in self._in_records
        filters = [
            each
            for each in self._filters
            if each.column.number == column.number
            or (is_in_records and each.column.number in self._in_records)
        ]
        return "\n".join(
            filter(
                None,
                (
                    _SAMPLE if self._request.by_sample else "",
                    self._source(column, "?r"),
                    self._value(column, cell.unit, "?r", "?value"),
                    cell.extra,
                    self._passing(filters, column),
                ),
            )
        )

    def _in_record(self, cell: _QueryCell, node: str, name: str) -> str:
        column, lines = cell.column, [self._source(cell.column, node)]
        if self._is_implied(column):
            lines.append(f"{node} maiml:record ?record .")
        elif column.number in self._in_records:
            lines.append(f"?record maiml:within/^maiml:record {node} .")
        return "\n".join((*lines, self._value(column, cell.unit, node, f"{name}_")))

    def _passing(self, filters: Sequence[Filter], shown: TableColumn | None = None) -> str:
        """One reading of each topic passes its filters, and those readings belong together."""
        nodes = {shown.number: ("?r", shown)} if shown else {}
        lines = []
        for number, each in enumerate(filters, 1):
            column = each.column
            if column.number not in nodes:
                nodes[column.number] = f"?f{number}", column
                lines.append(self._source(column, f"?f{number}"))
            lines.append(self._test(each, nodes[column.number][0], f"?v{number}"))
        in_records = [
            node
            for number, (node, column) in nodes.items()
            if number in self._in_records and self._has_readings(column)
        ]
        lines += (_together(*pair) for pair in combinations(in_records, 2))
        return "\n".join(lines)

    def _beside(self, pivot: TableColumn, name: Reading) -> str:
        if name.about and name.about.name == pivot_name(pivot, name):
            return f"?r maiml:about {_thing(name.about)} ."
        stated = _short(name.controlled.iri) if name.controlled else literal(name.value.text)
        test = f"?p {self._stated(pivot)} ?name FILTER(STR(?name) = STR({stated}))"
        together = _together("?r", "?p") if pivot.number in self._in_records else ""
        return "\n".join(filter(None, (self._source(pivot, "?p"), test, together)))

    def _has_readings(self, column: TableColumn) -> bool:
        readings = self._readings[column.number]
        return bool(column.topic.concept or (readings and all(each.concept for each in readings)))

    def _is_implied(self, column: TableColumn) -> bool:
        """Whether it shows elements that only a number, a formula or a mapping names."""
        terms = {each.term for each in self._readings[column.number]}
        return _is(column, ELEMENT) and not terms <= column.topic.keys

    def _stated(self, column: TableColumn) -> str:
        if _is(column, TECHNIQUE):
            return "maiml:technique"
        if self._is_implied(column):
            return "maiml:about"
        return "rdf:value" if self._has_readings(column) else "maiml:value"

    def _source(self, column: TableColumn, node: str) -> str:
        """Binds ``node`` to each of the topic's readings in ``?run``."""
        topic = column.topic
        if _is(column, TECHNIQUE):
            return f"?run maiml:runId [] . BIND(?run AS {node})"
        if self._is_implied(column):
            return f"{node} maiml:run ?run ; maiml:about/maiml:atomicNumber [] ."
        if not self._has_readings(column):
            self._has_terms = True
            return f"{node} maiml:key {iri(min(topic.keys))} . ?run {_IN_FORCE} {node} ."
        concepts = [_short(concept.iri) for concept in topic.concepts]
        if not concepts:
            pattern = f"{node} maiml:readFrom/maiml:key {iri(min(topic.keys))}"
        elif len(concepts) == 1:
            pattern = f"{node} maiml:concept {concepts[0]}"
        else:
            pattern = f"VALUES {node}Of {{ {' '.join(concepts)} }} {node} maiml:concept {node}Of"
        about = f" ; maiml:about {_thing(topic.about)}" if topic.about else ""
        own = (
            "" if self._request.defaults else f" FILTER NOT EXISTS {{ {node} maiml:isDefault [] }}"
        )
        return f"{pattern}{about} ; maiml:run ?run .{own}"

    def _value(self, column: TableColumn, unit: str, node: str, name: str) -> str:
        """Binds ``name`` to what the table shows of ``node`` under that unit."""
        readings = self._readings[column.number]
        stated = f"{node} {self._stated(column)} {name}_"
        if _is(column, TECHNIQUE):
            narrower = f"{node} maiml:technique/skos:broader {name}_"
            stated += f" FILTER NOT EXISTS {{ {narrower} }}"
        if shown := {each.controlled for each in readings if column.shows_name(each)}:
            short = f'IF(isIRI({name}_), STRAFTER(STR({name}_), "#"), {name}_)'
            if any(each and each.name != local_name(each.iri) for each in shown):
                stated += f" OPTIONAL {{ {name}_ rdfs:label {name}Label }}"
                short = f"COALESCE({name}Label, {short})"
            return f"{stated} BIND({short} AS {name})"
        if not any(each.is_number for each in readings):
            return f"{node} {self._stated(column)} {name} ."
        number, known = self._number(column, unit, node, f"{name}_")
        if known is None:
            return f"{number} BIND({name}_ AS {name})"
        factor, offset = known
        converted = f"{name}_" + f" * {_double(factor.denominator)}" * (factor.denominator != 1)
        converted += f" / {_double(factor.numerator)}" * (factor.numerator != 1)
        return f"{number} BIND({converted}{f' - {_double(offset)}' if offset else ''} AS {name})"

    def _number(
        self, column: TableColumn, unit: str, node: str, name: str
    ) -> tuple[str, tuple[Fraction, Fraction] | None]:
        """Binds ``name`` to the SI value. Also gives a known unit's factor and offset."""
        concept = column.topic.concept
        used = read_unit(unit, column.taught, concept) if unit else None
        known = (used.unit.factor, used.unit.offset) if used else None
        if not self._has_readings(column):
            if used:
                return f"{node} maiml:siValue {name} .", known
            scale = f"OPTIONAL {{ {node} maiml:column?/maiml:scaleFactor {name}Scale }}"
            scaled = f'{name}Raw * xsd:double(COALESCE({name}Scale, "1"))'
            return f"{node} maiml:value {name}Raw {scale} BIND({scaled} AS {name})", None
        if used:
            si_unit = si_unit_iri(used, concept)
            with_unit = f" ; qudt:hasUnit {_short(si_unit)}" if si_unit and concept else ""
            return f"{node} qudt:numericValue {name}{with_unit} .", known
        bare = f"FILTER NOT EXISTS {{ {node} qudt:hasUnit [] }}"
        number = f"OPTIONAL {{ {node} qudt:numericValue {name}Si }}"
        bound = f"BIND(COALESCE({name}Si, {name}Raw) AS {name})"
        return f"{node} rdf:value {name}Raw {number} {bare} {bound}", None

    def _test(self, each: Filter, node: str, name: str) -> str:
        condition, column = each.condition, each.column
        if each.equals:
            values = ", ".join(map(_short, sorted(each.equals)))
            sign = "IN" if condition.sign == "=" else "NOT IN"
            if _is(column, TECHNIQUE):
                test = f"EXISTS {{ {node} maiml:technique {name} FILTER({name} IN ({values})) }}"
                return f"FILTER({'' if sign == 'IN' else 'NOT '}{test})"
            return f"{node} {self._stated(column)} {name} FILTER({name} {sign} ({values}))"
        if condition.number is None or not any(r.is_number for r in self._readings[column.number]):
            test = _text_test(condition, f"STR({name})")
            return f"{node} {self._stated(column)} {name} FILTER({test})"
        pattern, known = self._number(column, column.unit, node, name)
        bound = Fraction(condition.number) if float(condition.number) else Fraction(0)
        if known:  # each side is then rounded only once
            bound = (bound + known[1]) * known[0]
        return f"{pattern} FILTER({name} {condition.sign} {_double(bound)})"


def _is(column: TableColumn, *concepts: str) -> bool:
    topic = column.topic
    return bool(topic.concept and topic.concept.iri in concepts and not topic.about)


def _together(first: str, second: str) -> str:
    same_thing = f"{first} maiml:about/^maiml:about {second}"
    return f"FILTER(EXISTS {{ {first} {_NESTED} {second} }} || EXISTS {{ {same_thing} }})"


def _fact_text(condition: Condition, number: int) -> str:
    text = f"STR(?fact{number})"
    return f'STRAFTER({text}, "urn:uuid:")' if condition.name == "sample" else text


def _text_test(condition: Condition, text: str) -> str:
    sign, operand = condition.sign, literal(condition.operand)
    if sign == CONTAINS:
        return f"CONTAINS(LCASE({text}), {literal(condition.operand.lower())})"
    if condition.is_day:
        return f'REGEX({text}, "^[0-9]{{4}}-") && SUBSTR({text}, 1, 10) {sign} {operand}'
    if condition.is_time and (time := instant(condition.operand)):
        zoned = f'IF(REGEX({text}, "(Z|[+-]..:..)$"), {text}, CONCAT({text}, "Z"))'
        return f'xsd:dateTime({zoned}) {sign} "{time.isoformat()}"^^xsd:dateTime'
    return "false" if condition.is_ordering else f"{text} {sign} {operand}"


def _block(opening: str, *lines: str) -> str:
    body = indent("\n".join(filter(None, lines)), "  ")
    return f"{opening} {{".lstrip() + f"\n{body}\n}}"


def _variables(headings: Sequence[str]) -> list[str]:
    taken = {"run", "row", "record", "r", "value", "file", "results", "sample", "uuid", "name"}
    names = []
    for heading in headings:
        name = re.sub(r"(?:[\Wµ²³¹]|_)+", "_", heading.replace("%", "percent")).strip("_") or "x"
        while name in taken:
            name += "0"
        taken.add(name)
        names.append(f"?{name}")
    return names


def _thing(thing: Thing) -> str:
    return _short(thing.controlled.iri) if thing.controlled else literal(thing.name)


def _short(name: str) -> str:
    for prefix in ("mc", "mv", "unit"):
        if re.fullmatch(r"\w[\w-]*", local := name.removeprefix(PREFIXES[prefix]), re.ASCII):
            return f"{prefix}:{local}"
    return iri(name)


def _double(number: Fraction | int) -> str:
    text = repr(float(number)).removesuffix(".0")
    return text if "e" in text else f"{text}e0"
