"""The record of a lake's decisions: who changed what and when, exactly enough to undo it."""

import hashlib
import heapq
import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from pyoxigraph import Triple

from maiml_rdf.errors import InputError, warn
from maiml_rdf.terms.concepts import read_triples
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.mappings import Mapping
from maiml_rdf.terms.sssom import cells_of, mapping_of
from maiml_rdf.terms.thesaurus_files import FORMAT, HISTORY


@dataclass(frozen=True)
class Items:
    """Things that a thesaurus holds. Rows and statements are listed by the name of their file."""

    rows: dict[str, list[Mapping]] = field(default_factory=dict)
    statements: dict[str, list[Triple]] = field(default_factory=dict)
    spellings: dict[str, dict[str, str]] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Mapping | Triple | str]:
        yield from (row for rows in self.rows.values() for row in rows)
        yield from (triple for triples in self.statements.values() for triple in triples)
        yield from self.spellings


@dataclass(frozen=True)
class Decision:
    """One change to a lake's thesaurus. `Thesaurus.undo` takes its ``id``."""

    id: str
    time: str
    """In ISO 8601. A row that was written by other means has at most a date."""
    author: str
    summary: str
    comment: str = ""
    undoes: str | None = None
    """The ``id`` of the decision that this one took back."""
    undone: bool = False
    _added: Items = field(default_factory=Items, repr=False, compare=False)
    _removed: Items = field(default_factory=Items, repr=False, compare=False)

    @property
    def mappings(self) -> list[Mapping]:
        """The rows that it added."""
        return [item for item in self._added if isinstance(item, Mapping)]


def change_of(decision: Decision) -> tuple[Items, Items]:
    """What it added, and what it removed."""
    return decision._added, decision._removed


def as_line(decision: Decision) -> str:
    record = {
        "id": decision.id,
        "time": decision.time,
        "author": decision.author,
        "summary": decision.summary,
        "comment": decision.comment,
        "undoes": decision.undoes,
        "added": _as_record(decision._added),
        "removed": _as_record(decision._removed),
        "maiml_rdf_format": FORMAT,
    }
    return json.dumps({name: part for name, part in record.items() if part}, ensure_ascii=False)


def read_history(contents: Contents) -> list[Decision]:
    """The newest first. A row that no decision accounts for is listed as one of its own."""
    recorded = list(_recorded(contents))[::-1]
    undone = {decision.undoes for decision in recorded}
    recorded = [replace(decision, undone=decision.id in undone) for decision in recorded]
    accounted = {row for each in recorded if stands(each) for row in each.mappings}
    others = [
        _as_decision(row, file.path.name, contents)
        for file, found in contents.mapping_sets.items()
        for row in (() if file.shipped else found.mappings)
        if row not in accounted
    ]
    # The order of the lines counts, since curators' clocks and time zones differ.
    others.sort(key=_day, reverse=True)
    return list(heapq.merge(recorded, others, key=_day, reverse=True))


def _day(decision: Decision) -> str:
    return decision.time[:10]


def stands(decision: Decision) -> bool:
    """Whether it is neither taken back nor itself the taking back of another."""
    return not (decision.undone or decision.undoes)


def _recorded(contents: Contents) -> Iterator[Decision]:
    file = contents.own_file(HISTORY)
    if file is None:
        return
    for number, line in enumerate(file.data.splitlines(), 1):
        try:
            if line.strip():
                yield _from_record(json.loads(line))
        except (ValueError, LookupError, TypeError, AttributeError):
            warn(f"{file.name}:{number}", "this release cannot read this line, and passes over it")


def _from_record(record: dict[str, Any]) -> Decision:
    if record["maiml_rdf_format"] > FORMAT:
        raise InputError(HISTORY, "is of a later format")
    texts = (str(record.get(name, "")) for name in ("time", "author", "summary", "comment"))
    time, author, summary, comment = texts
    added, removed = (_items(record.get(name, {})) for name in ("added", "removed"))
    undoes = str(record["undoes"]) if "undoes" in record else None
    return Decision(
        str(record["id"]), time, author, summary, comment, undoes, False, added, removed
    )


def _as_decision(row: Mapping, file: str, contents: Contents) -> Decision:
    code = hashlib.sha256(ascii((file, sorted(cells_of(row).items()))).encode()).hexdigest()[:8]
    date, author, comment = (
        row.details.get(name, "") for name in ("mapping_date", "author_label", "comment")
    )
    summary = row.describe(contents.short)
    return Decision(code, date, author, summary, comment, _added=Items({file: [row]}))


def _as_record(items: Items) -> dict[str, Any]:
    record: dict[str, Any] = {
        "rows": {file: [*map(cells_of, rows)] for file, rows in items.rows.items() if rows},
        "statements": {f: [*map(str, triples)] for f, triples in items.statements.items()},
        "spellings": items.spellings,
    }
    return {name: part for name, part in record.items() if part}


def _items(record: dict[str, Any]) -> Items:
    rows = {
        file: [row for cells in listed if (row := mapping_of(cells, HISTORY, None))]
        for file, listed in record.get("rows", {}).items()
    }
    statements = {
        file: read_triples("".join(f"{line} .\n" for line in lines), HISTORY)
        for file, lines in record.get("statements", {}).items()
    }
    return Items(rows, statements, dict(record.get("spellings", {})))
