"""How the ``terms`` commands lay out what they found."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from maiml_rdf.cli.output import aligned, as_json, one_line
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.mappings import Mapping, qualifiers
from maiml_rdf.terms.sheets import write_sheet

if TYPE_CHECKING:
    from maiml_rdf.terms.adopting import Imported
    from maiml_rdf.terms.concepts import Concept
    from maiml_rdf.terms.controlled import ControlledValue
    from maiml_rdf.terms.history import Decision
    from maiml_rdf.terms.senses import Sense
    from maiml_rdf.terms.suggestions.ranking import Suggestion
    from maiml_rdf.terms.usage import Coverage, Nesting, Term

Record = dict[str, Any]
Short = Callable[[str], str]

_TERM_COLUMNS = (
    *("term", "iri", "vendors", "descriptions", "parents", "types", "units", "unknown_units"),
    *("examples", "files", "means", "matches", "skipped"),
)
_CONCEPT_COLUMNS = (
    *("concept", "iri", "label", "japanese_label", "other_labels"),
    *("broader", "quantity_kind", "definition", "deprecated"),
)
_VALUE_COLUMNS = ("value", "iri", "name", "label", "japanese_label")
_DECISION_COLUMNS = ("id", "time", "author", "summary", "comment", "undoes", "undone")
_MOST_NESTINGS = 8
_COVERAGE_COLUMNS = ("vendor", "terms", "exact", "other", "unmapped")


def terms(found: Sequence["Term"], short: Short, format: str) -> str:
    if format != "table":
        records = [
            {name: getattr(term, name, None) for name in _TERM_COLUMNS}
            | {"term": term.curie, "means": [*map(short, term.means)]}
            | {"matches": _matches(term, short)}
            for term in found
        ]
        return _whole(records, _TERM_COLUMNS, format)
    header = ("term", "files", "type", "unit", "examples", "mapping", "description")
    return "\n".join(
        f"{one_line(', '.join(vendors) or '(no vendor)', 200)}\n"
        + aligned(header, [r for t in found if t.vendors == vendors for r in _term_rows(t, short)])
        for vendors in sorted({term.vendors for term in found})
    )


def _term_rows(term: "Term", short: Short) -> Iterator[list[str]]:
    """A key that lives under several parents has a row for each, below its own."""

    def use(of: "Term | Nesting") -> list[str]:
        units = (f"{unit} (unknown)" if unit in term.unknown_units else unit for unit in of.units)
        return [", ".join(units), one_line(", ".join(of.examples), 24)]

    nestings = term.nestings if len(term.nestings) > 1 else ()
    is_alike = all(each.senses == term.senses for each in nestings)
    mapping = _senses(term.senses, short) if is_alike else ["by parent"]
    mapping += _matches(term, short, only_values=bool(mapping))
    yield [
        term.curie,
        str(term.files),
        one_line(", ".join(name.removesuffix("Type") for name in term.types), 20),
        *use(term),
        one_line(", ".join([*mapping, *["skipped"] * term.skipped]), 60),
        one_line("; ".join(term.descriptions), 40),
    ]
    for each in nestings[:_MOST_NESTINGS]:
        path = "/".join(map(local_name, reversed(each.parents)))
        where = f"under {path if len(path) < 40 else '…' + path[-38:]}" if path else "not nested"
        senses = "" if is_alike else ", ".join(_senses(each.senses, short))
        yield [f"  {where}", "", "", *use(each), senses, ""]
    if more := nestings[_MOST_NESTINGS:]:
        yield [f"  and {len(more):,} more", *[""] * 6]


def _senses(senses: Sequence["Sense"], short: Short) -> list[str]:
    return [
        f"{short(s.concept)} {qualifiers(None, s.unit, s.about, short)}".strip() for s in senses
    ]


def _matches(term: "Term", short: Short, *, only_values: bool = False) -> list[str]:
    def worded(row: Mapping) -> str:
        match, other = row.seen_from(term.iri)
        denial = "not " if row.rejected else ""
        if row.text is not None:
            return f"{row.text!r} is {denial}{short(other)}"
        conditions = qualifiers(row.under, row.unit, row.about, short)
        return f"{denial}{match} {short(other)} {conditions}".rstrip()

    return [worded(row) for row in term.mappings if row.text or not only_values]


def coverage(vendors: Sequence["Coverage"], format: str) -> str:
    if format != "table":
        return _whole([asdict(row) for row in vendors], _COVERAGE_COLUMNS, format)
    lines = [
        [
            row.vendor or "(no vendor)",
            *map(str, (row.terms, row.exact, row.other, row.unmapped)),
            f"{100 * row.exact // row.terms}%",
        ]
        for row in vendors
    ]
    return aligned((*_COVERAGE_COLUMNS, "mapped"), lines)


def concepts(found: Sequence["Concept"], short: Short, format: str) -> str:
    records: list[Record] = [
        {
            "concept": short(concept.iri),
            "iri": concept.iri,
            "label": concept.label,
            "japanese_label": concept.labels.get("ja", ""),
            "other_labels": concept.other_labels,
            "broader": [*map(short, concept.broader)],
            "quantity_kind": short(concept.quantity_kind or "").removeprefix("quantitykind:"),
            "definition": concept.definition,
            "deprecated": concept.deprecated,
        }
        for concept in found
    ]
    if format != "table":
        return _whole(records, _CONCEPT_COLUMNS, format)
    shown = ("label", "japanese_label", "quantity_kind", "definition")
    lines = [
        [record["concept"] + " (deprecated)" * record["deprecated"], *(record[n] for n in shown)]
        for record in records
    ]
    return (
        aligned(("concept", "label", "Japanese", "quantity", "definition"), lines) if lines else ""
    )


def values(found: Sequence["ControlledValue"], short: Short, format: str) -> str:
    lines = [[short(v.iri), v.iri, v.name, v.labels["en"], v.labels["ja"]] for v in found]
    if format != "table":
        records = [dict(zip(_VALUE_COLUMNS, line, strict=True)) for line in lines]
        return _whole(records, _VALUE_COLUMNS, format)
    shown = [[curie, *rest] for curie, _, *rest in lines]
    return aligned(("value", "name", "label", "Japanese"), shown) if shown else ""


def history(found: Sequence["Decision"], format: str) -> str:
    if format != "table":
        records = [{name: getattr(each, name) for name in _DECISION_COLUMNS} for each in found]
        return _whole(records, _DECISION_COLUMNS, format)
    lines = [
        [
            each.id,
            each.time,
            each.author,
            "undid: " * bool(each.undoes) + each.summary + " (undone)" * each.undone,
            each.comment,
        ]
        for each in found
    ]
    return aligned(("id", "time", "author", "decision", "comment"), lines) if lines else ""


def rows(verb: str, found: Sequence[Mapping], short: Short) -> str:
    return "".join(f"{verb}: {row.describe(short)}\n" for row in found)


def accepted(verb: str, found: Sequence[Mapping], short: Short) -> str:
    return "".join(f"{verb}: {r.describe(short)} ({r.details['confidence']})\n" for r in found)


def suggestions(found: Sequence["Suggestion"], short: Short, format: str) -> str:
    if format == "json":
        return _whole([_suggestion_record(each, short) for each in found], (), format)
    lines = []
    for each in found:
        lines.append(each.term.curie)
        lines += (
            f"  {candidate.confidence:.2f}  {short(candidate.concept.iri)}: "
            + one_line("; ".join(candidate.reasons), 300)
            for candidate in each.candidates
        )
        if each.lookalikes:
            lines.append(f"  looks like {', '.join(term.curie for term in each.lookalikes)}")
    return "".join(f"{line}\n" for line in lines)


def _suggestion_record(suggestion: "Suggestion", short: Short) -> Record:
    return {
        "term": suggestion.term.curie,
        "iri": suggestion.term.iri,
        "candidates": [
            {"concept": short(c.concept.iri), "confidence": c.confidence, "reasons": c.reasons}
            for c in suggestion.candidates
        ],
        "lookalikes": [term.curie for term in suggestion.lookalikes],
    }


def imported(counts: "Imported") -> str:
    others = {
        "concepts added": counts.concepts,
        "already known": counts.unchanged,
        "left rejected": counts.still_rejected,
        "held back": counts.held_back,
        "passed over as no match of two terms": counts.not_mappings,
    }
    parts = (f"; {name}: {count:,}" for name, count in others.items() if count)
    return f"mappings added: {counts.added:,}{''.join(parts)}\n"


def _whole(records: list[Record], columns: Sequence[str], format: str) -> str:
    if format == "json":
        return as_json(records)
    return write_sheet((), columns, ({k: _cell(v) for k, v in row.items()} for row in records))


def _cell(value: object) -> str:
    if isinstance(value, list | tuple):
        return "|".join(value)
    return "" if value is None or value is False else "yes" if value is True else str(value)
