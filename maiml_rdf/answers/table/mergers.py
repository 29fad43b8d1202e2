"""Telling apart the sources of a merged document, so that a run gets only what its own said."""

import re
from collections import defaultdict
from collections.abc import Iterable

from maiml_rdf.answers.containers import children_of, graph_of, objects_of
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.terms.curies import DCTERMS

_MARK = re.compile(r"(s\d+_)+")
_SOURCES = f"""SELECT ?source ?id {{ GRAPH ?g {{
  ?source maiml:key <{DCTERMS}source> . ?source maiml:property ?p .
  ?p maiml:key <{DCTERMS}identifier> . ?p maiml:dataType maiml:idType . ?p maiml:value ?id }} }}"""


class Mergers:
    """`export --merge` begins each id with its source's mark, such as ``s2_``."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        sources = {
            source.value: found[0]
            for source, identifier in snapshot.select(_SOURCES)
            if (found := _MARK.match(identifier.value))
        }
        self._marks: defaultdict[str, set[str]] = defaultdict(set)
        for source, mark in sources.items():
            self._marks[graph_of(source)].add(mark)
        self._stated_by = dict(sources)
        dates = {}
        level = list(sources)
        while level:
            children = [each for each in children_of(snapshot, level) if each[1] not in sources]
            for parent, child, key in children:
                self._stated_by[child] = self._stated_by[parent]
                if parent in sources and key == f"{DCTERMS}date":
                    dates[child] = graph_of(child), sources[parent]
            level = [child for _, child, _ in children]
        self._dates = {dates[n]: text for n, text in objects_of(snapshot, dates, "text").items()}

    def mark_of(self, run: str, identifier: str) -> str:
        """Empty unless the run was merged in."""
        marks = self._marks.get(graph_of(run), ())
        return max(filter(identifier.startswith, marks), key=len, default="")

    def holds_for(self, container: str, mark: str) -> bool:
        return mark.startswith(self._stated_by.get(container, ""))

    def dates(self, run: str, mark: str) -> list[str]:
        date = self._dates.get((graph_of(run), mark))
        return [date] if date else []

    def those_of(self, elements: Iterable[str], mark: str) -> list[str]:
        ids = objects_of(self._snapshot, elements, "id")
        return [element for element, identifier in ids.items() if identifier.startswith(mark)]
