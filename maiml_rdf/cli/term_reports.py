"""How the ``terms`` commands lay out what they found."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from maiml_rdf.cli.output import aligned, as_json, one_line
from maiml_rdf.terms.sheets import write_sheet

if TYPE_CHECKING:
    from maiml_rdf.terms.concepts import Concept
    from maiml_rdf.terms.decisions import Imported
    from maiml_rdf.terms.suggestions.ranking import Suggestion
    from maiml_rdf.terms.usage import Coverage, Term

Record = dict[str, Any]
Short = Callable[[str], str]

_TERM_COLUMNS = (
    *("term", "iri", "vendors", "descriptions", "parents", "types", "units", "unknown_units"),
    *("examples", "files", "means", "matches"),
)
_CONCEPT_COLUMNS = (
    *("concept", "iri", "label", "japanese_label", "other_labels"),
    *("broader", "quantity_kind", "definition"),
)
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
        + aligned(header, [_term_cells(term, short) for term in found if term.vendors == vendors])
        for vendors in sorted({term.vendors for term in found})
    )


def _term_cells(term: "Term", short: Short) -> list[str]:
    units = (f"{unit} (unknown)" if unit in term.unknown_units else unit for unit in term.units)
    return [
        term.curie,
        str(term.files),
        one_line(", ".join(name.removesuffix("Type") for name in term.types), 20),
        ", ".join(units),
        one_line(", ".join(term.examples), 24),
        ", ".join([*map(short, term.means)] or _matches(term, short)),
        one_line("; ".join(term.descriptions), 40),
    ]


def _matches(term: "Term", short: Short) -> list[str]:
    return [
        f"{'not ' if row.rejected else ''}{match} {short(other)}"
        for row in term.mappings
        for match, other in [row.seen_from(term.iri)]
    ]


def coverage(vendors: Sequence["Coverage"], format: str) -> str:
    if format != "table":
        return _whole([asdict(row) for row in vendors], _COVERAGE_COLUMNS, format)
    rows = [
        [
            row.vendor or "(no vendor)",
            *map(str, (row.terms, row.exact, row.other, row.unmapped)),
            f"{100 * (row.terms - row.unmapped) // row.terms}%",
        ]
        for row in vendors
    ]
    return aligned((*_COVERAGE_COLUMNS, "mapped"), rows)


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
        }
        for concept in found
    ]
    if format != "table":
        return _whole(records, _CONCEPT_COLUMNS, format)
    shown = ("concept", "japanese_label", "quantity_kind", "definition")
    rows = [[record[name] for name in shown] for record in records]
    return aligned(("concept", "Japanese", "quantity", "definition"), rows) if rows else ""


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
        "passed over as no match of two terms": counts.not_mappings,
    }
    parts = (f"; {name}: {count:,}" for name, count in others.items() if count)
    return f"mappings added: {counts.added:,}{''.join(parts)}\n"


def _whole(records: list[Record], columns: Sequence[str], format: str) -> str:
    if format == "json":
        return as_json(records)
    rows = (
        {name: "|".join(v) if isinstance(v, list | tuple) else str(v) for name, v in row.items()}
        for row in records
    )
    return write_sheet((), columns, rows)
