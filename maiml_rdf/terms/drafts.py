"""Changing a lake's thesaurus files: under a lock, checked first, and each file whole."""

import datetime
import getpass
import os
import uuid
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from pyoxigraph import Triple

from maiml_rdf.base.files import write_whole
from maiml_rdf.errors import InputError, LakeBusyError, warn
from maiml_rdf.terms.checks import ConflictError, ThesaurusFinding, find_faults, with_causes
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.history import Decision, Items, as_line
from maiml_rdf.terms.mappings import Mapping
from maiml_rdf.terms.sssom import cells_of, new_set, write_sssom
from maiml_rdf.terms.taught_units import write_spellings
from maiml_rdf.terms.thesaurus_files import (
    CONCEPTS,
    DECISIONS,
    FORMAT_MARK,
    HISTORY,
    SPELLINGS,
    File,
    own_files,
    shipped_files,
)
from maiml_rdf.terms.turtle_edits import revise_turtle
from maiml_rdf.terms.typed_names import Names
from maiml_rdf.terms.usage import Term

_LOCK_SECONDS = 60


class ThesaurusEdit:
    """The files as they stand, and what one decision adds to them and removes."""

    def __init__(self, folder: Path, contents: Contents, terms: Sequence[Term]) -> None:
        self.contents = contents
        self.names = Names(contents, terms)
        self.terms = {term.iri: term for term in terms}
        self._sets = {f.path.name: s for f, s in contents.mapping_sets.items() if not f.shipped}
        self.present = Items(
            {name: found.mappings for name, found in self._sets.items()},
            {f.path.name: s[0] for f, s in contents.concept_files.items() if not f.shipped},
            contents.spelling_rows,
        )
        self.added, self.removed = Items(), Items()
        self.decision: Decision | None = None
        self._folder = folder

    def start_over(self) -> None:
        self.added, self.removed = Items(), Items()

    def add_rows(self, rows: Sequence[Mapping], file: str = DECISIONS) -> None:
        self.added.rows.setdefault(file, []).extend(rows)

    def remove_rows(self, is_meant: Callable[[Mapping], bool]) -> list[Mapping]:
        """From all of the lake's own sets. Returns them."""
        removed = []
        for file, rows in self.present.rows.items():
            if found := [row for row in rows if is_meant(row)]:
                self.removed.rows.setdefault(file, []).extend(found)
                removed += found
        return removed

    def add_statements(self, triples: Sequence[Triple], file: str = CONCEPTS) -> None:
        if triples:
            self.added.statements.setdefault(file, []).extend(triples)

    def remove_statements(self, triples: Collection[Triple]) -> None:
        for file, stated in self.present.statements.items():
            if found := [triple for triple in stated if triple in triples]:
                self.removed.statements.setdefault(file, []).extend(found)

    def set_spelling(self, spelling: str, row: dict[str, str] | None) -> None:
        if spelling in self.present.spellings:
            self.removed.spellings[spelling] = self.present.spellings[spelling]
        if row:
            self.added.spellings[spelling] = row

    def note(
        self, summary: str, author: str | None, comment: str = "", *, undoes: str | None = None
    ) -> Decision:
        """Says what the history is to call this change."""
        code = uuid.uuid4().hex[:8]
        time = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
        change = self.added, self.removed
        self.decision = Decision(code, time, who(author), summary, comment, undoes, False, *change)
        return self.decision

    def new_findings(self) -> list[ThesaurusFinding]:
        """Those that the change would bring."""
        return self._findings_with(self._changed_files())

    def commit(self, *, force: bool) -> None:
        if self.decision is None or _spelt_out(self.added) == _spelt_out(self.removed):
            self.decision = None
            return
        changed = self._changed_files()
        faults = self._findings_with(changed)
        if faults and not force:
            raise ConflictError([self._as_things_stand(fault) for fault in faults])
        history = self.contents.own_file(HISTORY)
        earlier = history.data.rstrip() + b"\n" if history else b""
        line = as_line(self.decision).encode(errors="replace")
        for file in (*changed, File(self._folder / HISTORY, earlier + line + b"\n", shipped=False)):
            with write_whole(file.path) as stream:
                stream.write(file.data)
        for fault in faults:
            warn(fault.kind, fault.message)

    def _changed_files(self) -> list[File]:
        """Files that gain come first: a crash then leaves a row too many, never one too few."""
        added, removed, texts = self.added, self.removed, {}
        for name in added.statements | removed.statements:
            file = self.contents.own_file(name)
            change = removed.statements.get(name, []), added.statements.get(name, [])
            old = file.text if file else f"# {FORMAT_MARK}"
            texts[name] = revise_turtle(old, *change, self.names.prefixes)
        for name in added.rows | removed.rows:
            found, gone = self._sets.get(name) or new_set(), set(removed.rows.get(name, ()))
            rows = [*(row for row in found.mappings if row not in gone), *added.rows.get(name, ())]
            revised = replace(found, metadata=new_set().metadata | found.metadata, mappings=rows)
            texts[name] = write_sssom(revised, self.names.prefixes)
        if added.spellings or removed.spellings:
            kept = {k: v for k, v in self.present.spellings.items() if k not in removed.spellings}
            texts[SPELLINGS] = write_spellings((kept | added.spellings).values())
        return [
            File(self._folder / name, text.encode(errors="replace"), shipped=False)
            for name, text in texts.items()
        ]

    def _findings_with(self, changed: Sequence[File]) -> list[ThesaurusFinding]:
        paths, terms = {file.path for file in changed}, list(self.terms.values())
        after = Contents((*(f for f in self.contents.files if f.path not in paths), *changed))
        faults = find_faults(after, terms)
        before = set(find_faults(self.contents, terms)) if faults else set()
        return [fault for fault in faults if fault not in before]

    def _as_things_stand(self, fault: ThesaurusFinding) -> ThesaurusFinding:
        """Its rows' places are lines of a draft that will not be written."""
        added = (row for rows in self.added.rows.values() for row in rows)
        places = {row: row.place or "new" for row in (*self.contents.all_rows, *added)}
        rows = tuple(replace(row, place=places.get(row, row.place)) for row in fault.rows)
        return with_causes(replace(fault, rows=rows), self.names)


def _spelt_out(items: Items) -> object:
    """With every cell, so that a decision which only repeats itself can be told."""
    rows = {file: [*map(cells_of, rows)] for file, rows in items.rows.items() if rows}
    spellings = {k: {name: c for name, c in row.items() if c} for k, row in items.spellings.items()}
    return rows, items.statements, spellings


@contextmanager
def drafting(folder: Path | None, terms: Sequence[Term], *, force: bool) -> Iterator[ThesaurusEdit]:
    """Commits when the block ends. With ``force``, new findings are warnings."""
    from filelock import FileLock, Timeout

    if folder is None:
        raise InputError("thesaurus", "the shipped one is read-only; give a lake or a folder")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(folder / ".lock", timeout=_LOCK_SECONDS):
            draft = ThesaurusEdit(folder, Contents((*shipped_files(), *own_files(folder))), terms)
            yield draft
            draft.commit(force=force)
    except Timeout:
        raise LakeBusyError(f"{folder}: another curator is writing; try again") from None


def who(author: str | None) -> str:
    try:
        return author or os.environ.get("MAIML_RDF_AUTHOR") or getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"


def today() -> str:
    return datetime.date.today().isoformat()
