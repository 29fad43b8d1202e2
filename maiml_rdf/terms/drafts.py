"""Changing a lake's thesaurus files: under a lock, checked first, and each file whole."""

import datetime
import getpass
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from pyoxigraph import RdfFormat, Triple, serialize

from maiml_rdf.base.files import write_whole
from maiml_rdf.errors import InputError, LakeBusyError, warn
from maiml_rdf.terms.checks import ConflictError, ThesaurusFinding, find_faults, with_causes
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import KNOWN_PREFIXES
from maiml_rdf.terms.files import (
    CONCEPTS,
    DECISIONS,
    FORMAT_MARK,
    SPELLINGS,
    File,
    own_files,
    shipped_files,
)
from maiml_rdf.terms.mappings import Mapping
from maiml_rdf.terms.naming import Names
from maiml_rdf.terms.spellings import write_spellings
from maiml_rdf.terms.sssom import new_set, write_sssom
from maiml_rdf.terms.usage import Term

_LOCK_SECONDS = 60


class ThesaurusEdit:
    """The files as they stand, and the new text of those that a decision changes."""

    def __init__(self, folder: Path, terms: Sequence[Term]) -> None:
        self.contents = Contents((*shipped_files(), *own_files(folder)))
        self.names = Names(self.contents, terms)
        self._folder = folder
        self._terms = terms
        self._texts: dict[str, str] = {}
        self._added: list[Mapping] = []

    def revise_rows(self, drop: Callable[[Mapping], bool], add: Sequence[Mapping] = ()) -> None:
        """``add`` goes to the file of decisions; ``drop`` applies to all the lake's own sets."""
        sets = {f.path.name: s for f, s in self.contents.mapping_sets.items() if not f.shipped}
        self._added += add
        # The decision is written first: a crash then leaves a row too many, never one too few.
        for name, found in ({DECISIONS: new_set()} | sets).items():
            rows = [row for row in found.mappings if not drop(row)]
            added = add if name == DECISIONS else ()
            if added or len(rows) < len(found.mappings):
                metadata = new_set().metadata | found.metadata
                revised = replace(found, metadata=metadata, mappings=[*rows, *added])
                self._texts[name] = write_sssom(revised, self.names.prefixes)

    def add_statements(self, triples: Sequence[Triple]) -> None:
        """Appends, so that comments and layout from an editor stay as they are."""
        file = self.contents.own_file(CONCEPTS)
        old = file.text.rstrip() if file else f"# {FORMAT_MARK}"
        named = ("dcterms", "lab", "mc", "quantitykind", "qudt", "skos", "xsd")
        declared = {line.split()[1]: line for line in old.splitlines() if line[:8] == "@prefix "}
        prefixes = {name: KNOWN_PREFIXES[name] for name in named}
        turtle = serialize(triples, format=RdfFormat.TURTLE, prefixes=prefixes) or b""
        lines = [line for line in turtle.decode().split("\n") if line not in declared.values()]
        self._texts[CONCEPTS] = "\n".join([old, "", *lines]).replace("\n\t", "\n    ")

    def set_spellings(self, rows: dict[str, dict[str, str]]) -> None:
        self._texts[SPELLINGS] = write_spellings(rows.values())

    def commit(self, *, force: bool) -> None:
        changed = [
            File(self._folder / name, text.encode(errors="replace"), shipped=False)
            for name, text in self._texts.items()
        ]
        paths = {file.path for file in changed}
        after = Contents((*(f for f in self.contents.files if f.path not in paths), *changed))
        if faults := find_faults(after, self._terms):
            before = set(find_faults(self.contents, self._terms))
            faults = [fault for fault in faults if fault not in before]
        if faults and not force:
            raise ConflictError([self._as_things_stand(fault) for fault in faults])
        for file in changed:
            with write_whole(file.path) as stream:
                stream.write(file.data)
        for fault in faults:
            warn(fault.kind, fault.message)

    def _as_things_stand(self, fault: ThesaurusFinding) -> ThesaurusFinding:
        """Its rows' places are lines of a draft that will not be written."""
        places = {row: row.place or "new" for row in (*self.contents.rows, *self._added)}
        rows = tuple(replace(row, place=places.get(row, row.place)) for row in fault.rows)
        return with_causes(replace(fault, rows=rows), self.names)


@contextmanager
def drafting(folder: Path | None, terms: Sequence[Term], *, force: bool) -> Iterator[ThesaurusEdit]:
    """Commits when the block ends. With ``force``, new findings are warnings."""
    from filelock import FileLock, Timeout

    if folder is None:
        raise InputError("thesaurus", "the shipped one is read-only; give a lake or a folder")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(folder / ".lock", timeout=_LOCK_SECONDS):
            draft = ThesaurusEdit(folder, terms)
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
