"""How widely a value holds once its key's parents have told its meanings apart.

Facts take two values under one key for rivals, and confine each to its group. If a curator has said
that ``Value`` is a voltage under ``Tube`` and a distance under ``Stage``, they are rivals no more.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from maiml_rdf.facts.model import WHOLE_RUN, Facts
from maiml_rdf.graph.naming import split_term
from maiml_rdf.readings.resolver import Reading

_NUMBERING = re.compile(r"\[\d+\]$|\d+")


class Widener:
    """Needs a document's records."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts

    def widen(self, readings: Iterable[Reading], parents: Collection[str]) -> None:
        """For all the readings of one term, and the keys under which it is mapped."""
        by_meaning = defaultdict(list)
        for each in readings:
            by_meaning[each.concept and each.concept.iri].append(each)
        for concept, own in by_meaning.items() if len(by_meaning) > 1 else ():
            if concept:
                self._widen(own, {split_term(parent)[1] for parent in parents})

    def _widen(self, readings: Sequence[Reading], told_apart: set[str]) -> None:
        stated: defaultdict[int, set[object]] = defaultdict(set)
        for each in readings:
            value = each.value
            for record in self._facts.around(value.record):
                stated[record].add(id(value) if value.row else (value.text, value.measure))
        contested = {
            holder
            for run in self._facts.document.runs
            if len(set().union(*(stated.get(holder, ()) for holder in run.holders))) > 1
            for holder in run.holders
        }
        records = self._facts.records
        for each in readings:
            while each.scope != WHOLE_RUN and self._may_leave(each.scope, told_apart):
                outer = records[each.scope].parent
                if each.scope in contested if outer == WHOLE_RUN else len(stated[outer]) > 1:
                    break
                each.scope = outer

    def _may_leave(self, number: int, told_apart: set[str]) -> bool:
        """A group that a mapping names is not one of a series just because others look like it."""
        record = self._facts.records[number]
        is_named = record.step in told_apart and not record.element
        return not record.is_repeat or (
            is_named and self._kinds[record.parent, _NUMBERING.sub("", record.step)] == 1
        )

    @cached_property
    def _kinds(self) -> Counter[tuple[int, str]]:
        return Counter((each.parent, _NUMBERING.sub("", each.step)) for each in self._facts.records)
