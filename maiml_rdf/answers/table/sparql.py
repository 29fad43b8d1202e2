"""A table as one query that stands alone.

The table itself is made from many small queries, which is quicker and lets it convert exactly.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from maiml_rdf.answers.table import patterns
from maiml_rdf.answers.table.columns import Column
from maiml_rdf.answers.table.filters import CONTAINS, Condition, Filter
from maiml_rdf.answers.table.patterns import block
from maiml_rdf.answers.table.runs import FACTS, NIL_UUID, instant
from maiml_rdf.base.namespaces import CONCEPT, PREFIXES
from maiml_rdf.rdf.sparql import iri, literal
from maiml_rdf.units.measures import Measure
from maiml_rdf.units.spellings import find_unit

_PROLOGUE = "".join(
    f"PREFIX {name}: <{PREFIXES[name]}>\n" for name in ("maiml", "mc", "prov", "xsd")
)
_CAVEAT = "# Left out: values that are not converted, and lists that have no cells in the lake.\n"
_STATED = """\
?p maiml:value ?value .
OPTIONAL { ?p maiml:text ?exact } BIND(COALESCE(?exact, STR(?value)) AS ?written)
OPTIONAL { ?p maiml:units ?units }"""
_SI = "OPTIONAL { ?p maiml:siValue ?si }"
_SCALED = """\
OPTIONAL { ?p maiml:scaleFactor ?scale }
OPTIONAL { ?p maiml:column ?list . ?list maiml:scaleFactor ?listScale }
BIND(?value * xsd:double(COALESCE(?scale, ?listScale, "1")) AS ?scaled)"""
_ABOUT = f"""\
OPTIONAL {{ ?owner a maiml:Material ; maiml:uuid ?uuid FILTER(?uuid != <{NIL_UUID}>) }}
BIND(STR(COALESCE(?uuid, "")) AS ?about)"""
_RECORD = """\
OPTIONAL { ?p maiml:row ?tableRow }
OPTIONAL { ?group maiml:property ?p . ?group maiml:key ?groupKey }
BIND(CONCAT(STR(?owner), STR(COALESCE(?tableRow, ?group, ?owner))) AS ?record)"""


@dataclass(frozen=True)
class Question:
    columns: Sequence[Column]
    filters: Sequence[Filter]
    on_facts: Sequence[Condition]
    measures: Mapping[str, Collection[Measure]]
    """Those of the numbers of each topic, by its name."""
    reaches_around: bool
    """Whether some value stands outside the instances, as on an instrument."""
    drops_records: bool
    """Whether a filter takes anything out of a row, and not just whole rows."""
    long: bool
    by_sample: bool
    defaults: bool
    empty_rows: bool


def as_sparql(question: Question) -> str:
    """Rules that these files give no occasion for are left out, to keep it readable."""
    cells = [_cell(question, column) for column in question.columns]
    facts = ["sample", "file"] if question.by_sample else ["file", "results"]
    if question.long:
        values = block("SELECT DISTINCT ?row ?owner ?p ?column ?text WHERE", _rows(question, cells))
        query = block(
            f"SELECT ?{' ?'.join(facts)} ?column (?text AS ?value) (?p AS ?node) WHERE",
            block("", _pivot(question, facts, [], key="?row")),
            block("", values),
        )
    else:
        headings = dict.fromkeys((*facts, *(column.heading for column in question.columns)))
        query = _pivot(question, list(headings), cells)
    return f"{_PROLOGUE}{_CAVEAT}{query}\nORDER BY ?file\n"


def _pivot(question: Question, headings: list[str], cells: list[str], key: str = "") -> str:
    """Every value, and every one that passes a filter, is first a solution of its own."""
    branches = [_fact(question, name, name) for name in FACTS if name in headings]
    branches += cells
    tests = [*question.on_facts, *(each.condition for each in question.filters)]
    branches += (
        _fact(question, each.name, each.text, f"FILTER({_text_test(each, '?text')})")
        for each in question.on_facts
    )
    branches += (_passing(question, each) for each in question.filters)
    single = block(
        "SELECT DISTINCT ?row ?column ?p ?text WHERE",
        _rows(question, branches),
        closing="} ORDER BY STRLEN(STR(?p)) ?p",
    )
    joined = block(
        'SELECT ?row ?column (GROUP_CONCAT(?text; separator="; ") AS ?cell) WHERE',
        block("", single),
        closing="} GROUP BY ?row ?column",
    )
    chosen = [
        f'  (MAX(IF(?column = {literal(heading)}, ?cell, "")) AS ?{name})'
        for heading, name in zip(headings, _variables(headings), strict=True)
    ]
    needed = [f"?column = {literal(test.text)}" for test in tests]
    if cells and not question.empty_rows:
        needed.append(f"?column IN ({', '.join(literal(c.heading) for c in question.columns)})")
    having = " && ".join(f"MAX(IF({each}, 1, 0)) = 1" for each in needed)
    closing = "} GROUP BY ?row" + (f"\nHAVING({having})" if having else "")
    opening = "\n".join((f"SELECT {key}".strip(), *chosen, "WHERE"))
    return block(opening, block("", joined), closing=closing)


def _rows(question: Question, branches: list[str]) -> str:
    union = " UNION ".join(branches)
    if not question.by_sample:
        return f"{union}\nBIND(?run AS ?row)"
    row = "(STR(COALESCE(?own, ?passed, ?run)) AS ?row)"
    samples = block("", block(f"SELECT DISTINCT ?run {row} WHERE", patterns.SAMPLE))
    # What is said of one material of a run stays out of the rows of its other materials.
    return f'{samples}\n{union}\nFILTER(?about = "" || ?about = ?row)'


def _variables(headings: list[str]) -> Iterator[str]:
    taken = {"row", "column", "cell", "text", "p", "value", "node"}
    for heading in headings:
        name = re.sub(r"(?:[\Wµ²³¹]|_)+", "_", heading.replace("%", "percent")).strip("_") or "_"
        while name in taken:
            name += "_"
        taken.add(name)
        yield name


def _as(column: str) -> str:
    return f"BIND({literal(column)} AS ?column)"


def _fact(question: Question, name: str, column: str, test: str = "") -> str:
    about = "STR(COALESCE(?own, ?passed))" if name == "sample" else '""'
    bound = f"BIND({about} AS ?about)" if question.by_sample else ""
    return block("", patterns.FACT_PATTERNS[name], test, bound, _as(column))


def _cell(question: Question, column: Column) -> str:
    guard, number = _number(question, column)
    if column.unit:
        shown = f"FILTER(isNumeric(?value) && {guard})\nBIND(STR({number}) AS ?text)"
    elif question.measures[column.topic.name]:
        shown = f"FILTER({guard})\nBIND(IF(isNumeric(?value), STR({number}), ?written) AS ?text)"
    else:
        shown = f"FILTER({guard}) BIND(?written AS ?text)"
    return block("", _surviving(question, column), shown, _as(column.heading))


def _passing(question: Question, each: Filter) -> str:
    test = f'FILTER({_test(question, each)}) BIND("" AS ?text)'
    return block("", _surviving(question, each.column), test, _as(each.condition.text))


def _surviving(question: Question, column: Column) -> str:
    """The column's values, without the records that a filter takes out."""
    lines = [_values(question, column)]
    for number, each in enumerate(question.filters if question.drops_records else (), 1):
        passes = f"(MAX(IF(COALESCE({_test(question, each)}, false), 1, 0)) AS ?passes{number})"
        values = _values(question, each.column)
        verdicts = block(f"SELECT ?record {passes} WHERE", values, closing="} GROUP BY ?record")
        lines += block("OPTIONAL", verdicts), f"FILTER(COALESCE(?passes{number}, 1) = 1)"
    return "\n".join(lines)


def _values(question: Question, column: Column) -> str:
    if concepts := [_short(concept.iri) for concept in column.topic.concepts]:
        terms = f"VALUES ?concept {{ {' '.join(concepts)} }} ?term maiml:means ?concept ."
    else:
        terms = f"VALUES ?term {{ {' '.join(map(iri, column.topic.keys))} }}"
    keyed = terms, "?p maiml:key ?term ."
    lines = [*keyed, patterns.IN_FORCE]
    if not question.defaults:
        lines.append(patterns.NO_DEFAULT)
    if question.reaches_around:
        inside = f"?owner {patterns.INSIDE} ?p ."
        around = block("", *keyed, inside, block("", patterns.SURROUNDINGS))
        lines = [f"{block('', *lines)} UNION {around}"]
    lines.append(_STATED)
    if question.measures[column.topic.name] or column.unit:
        lines.append(_SI if find_unit(column.unit, column.taught) else _SCALED)
    if question.drops_records:
        lines.append(_RECORD)
    if question.by_sample:
        lines.append(_ABOUT)
    return "\n".join(lines)


def _short(concept: str) -> str:
    name = concept.removeprefix(CONCEPT)
    return f"mc:{name}" if name.isascii() and name.isalnum() else iri(concept)


def _number(question: Question, column: Column) -> tuple[str, str]:
    """Which values convert, and a value in the column's unit."""
    spellings = {measure.units for measure in question.measures[column.topic.name]}
    fitting = sorted({column.unit, *(each for each in spellings if column.scale(Measure(each)))})
    guard = f"""COALESCE(?units, "") IN ({", ".join(map(literal, fitting))})"""
    unit = find_unit(column.unit, column.taught)
    if unit is None:
        return guard, "?scaled"
    number = "?si"
    if unit.factor.denominator != 1:
        number += f" * {_double(unit.factor.denominator)}"
    if unit.factor.numerator != 1:
        number += f" / {_double(unit.factor.numerator)}"
    if unit.offset:
        number += f" - {_double(unit.offset)}"
    return f"BOUND(?si) && {guard}", number


def _test(question: Question, each: Filter) -> str:
    condition, column = each.condition, each.column
    as_text = _text_test(condition, "?written")
    if condition.sign == CONTAINS:
        return as_text
    if condition.number is None or not question.measures[column.topic.name]:
        return f"!isNumeric(?value) && {as_text}"
    guard, number = _number(question, column)
    bound = Fraction(float(condition.number))
    if unit := find_unit(column.unit, column.taught):  # each side is then rounded only once
        number, bound = "?si", Fraction(unit.to_si(Fraction(condition.number) if bound else bound))
    as_number = f"{guard} && {number} {condition.sign} {_double(bound)}"
    return f"IF(isNumeric(?value), {as_number}, {as_text})"


def _text_test(condition: Condition, text: str) -> str:
    sign, operand = condition.sign, literal(condition.operand)
    if sign == CONTAINS:
        return f"CONTAINS(LCASE({text}), {literal(condition.operand.lower())})"
    if condition.is_day:
        return f'(REGEX({text}, "^[0-9]{{4}}-") && SUBSTR({text}, 1, 10) {sign} {operand})'
    if condition.is_time and (time := instant(condition.operand)):
        zoned = f'IF(REGEX({text}, "(Z|[+-]..:..)$"), {text}, CONCAT({text}, "Z"))'
        compared = f'xsd:dateTime({zoned}) {sign} "{time.isoformat()}"^^xsd:dateTime'
        return f'IF(REGEX({text}, "^[0-9]{{4}}-..-..T"), {compared}, false)'
    return "false" if condition.is_ordering else f"{text} {sign} {operand}"


def _double(number: Fraction | int) -> str:
    text = repr(float(number)).removesuffix(".0")
    return text if "e" in text else f"{text}e0"
