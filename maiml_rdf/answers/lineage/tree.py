"""A lineage as text: one tree back to its origins, and one on to what came of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from maiml_rdf.answers.lineage.entities import Entity, Link, Step, captions
from maiml_rdf.base.wording import first_few

_BACKWARDS = {
    "wasGeneratedBy": "made by",
    "used": "from",
    "wasDerivedFrom": "derived from",
    "wasRevisionOf": "revision of",
}
_FORWARDS = {
    "used": "used by",
    "wasGeneratedBy": "gave",
    "wasDerivedFrom": "source of",
    "wasRevisionOf": "revised as",
}
_MOST_FILES = 5


class _Branch(NamedTuple):
    verb: str
    step: Step
    forwards: bool | None
    """Which way it goes on; None for something else that an operation took in."""


def write_tree(subjects: Sequence[Entity], links: Sequence[Link], citations: Sequence[Link]) -> str:
    trees = ["\n".join(_Tree(links).lines(subject)) for subject in subjects]
    cited = (
        f"{link.later.name}: {_BACKWARDS[link.relation]} {_line(link.earlier)}"
        for link in citations
    )
    return "\n\n".join(filter(None, (*trees, "\n".join(cited))))


class _Tree:
    def __init__(self, links: Sequence[Link]) -> None:
        self._back: defaultdict[Step, list[_Branch]] = defaultdict(list)
        self._on: defaultdict[Step, list[_Branch]] = defaultdict(list)
        for later, relation, earlier in links:
            is_setting = isinstance(earlier, Entity) and earlier.kind == "condition"
            verb = "with" if is_setting and relation == "used" else _BACKWARDS[relation]
            self._back[later].append(_Branch(verb, earlier, forwards=False))
            self._on[earlier].append(_Branch(_FORWARDS[relation], later, forwards=True))

    def lines(self, subject: Entity) -> Iterator[str]:
        yield f"{subject.name}  ({subject.kind} {subject.uuid})"
        if not subject.files:
            yield "not in the lake"
        elif subject.kind != "document":
            yield f"in {first_few(subject.files, _MOST_FILES)}"
        branches = self._back[subject] + self._on[subject]
        if not branches:
            is_file = subject.kind == "document"
            yield "no file cites it, and it cites none" if is_file else "no logged operation has it"
        shown: set[tuple[Step, bool | None]] = {(subject, True), (subject, False)}
        # A stack, since a history may be deeper than the interpreter's.
        pending = _stacked(subject, branches, "")
        while pending:
            parent, branch, indent, is_last = pending.pop()
            further = self._further(parent, branch)
            is_repeat = bool(further) and (branch.step, branch.forwards) in shown
            shown.add((branch.step, branch.forwards))
            text = f"{branch.verb} {_line(branch.step)}{', as above' if is_repeat else ''}"
            yield f"{indent}{'└─' if is_last else '├─'} {text}"
            if not is_repeat:
                pending += _stacked(branch.step, further, indent + ("   " if is_last else "│  "))

    def _further(self, parent: Step, branch: _Branch) -> list[_Branch]:
        step = branch.step
        if not branch.forwards:
            return [] if branch.forwards is None else self._back[step]
        inputs = [] if isinstance(step, Entity) else self._back[step]
        others = [_Branch("with", each.step, None) for each in inputs if each.step is not parent]
        return others + self._on[step]


def _stacked(
    parent: Step, branches: list[_Branch], indent: str
) -> list[tuple[Step, _Branch, str, bool]]:
    return [(parent, branch, indent, not n) for n, branch in enumerate(reversed(branches))]


def _line(step: Step) -> str:
    return f"{step.name}  ({(', ' if isinstance(step, Entity) else ' ').join(captions(step))})"
