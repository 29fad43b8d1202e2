"""A lineage, and its two renderings."""

from dataclasses import dataclass

from maiml_rdf.answers.lineage.entities import Entity, Link, Operation, Step
from maiml_rdf.answers.lineage.picture import draw
from maiml_rdf.answers.lineage.tree import write_tree
from maiml_rdf.base.wording import counted


@dataclass(frozen=True)
class Lineage:
    """All that one UUID came from and went into. ``str()`` gives it as a tree."""

    subjects: tuple[Entity, ...]
    """What has the UUID: more than one only if files give it to elements of several kinds."""
    links: tuple[Link, ...]
    citations: tuple[Link, ...]
    """The ``chain`` and ``parent`` links that lead back from the files involved."""

    @property
    def entities(self) -> list[Entity]:
        return [step for step in self._steps() if isinstance(step, Entity)]

    @property
    def operations(self) -> list[Operation]:
        """In the order of their times."""
        later = dict.fromkeys(link.later for link in self.links)
        steps = dict.fromkeys((*later, *self._steps()))
        return [step for step in steps if isinstance(step, Operation)]

    def __repr__(self) -> str:
        names = ", ".join(repr(subject.name) for subject in self.subjects)
        return f"<Lineage of {names}, with {counted(len(self.operations), 'operation')}>"

    def __str__(self) -> str:
        return write_tree(self.subjects, self.links, self.citations)

    def to_svg(self) -> str:
        return draw(self._steps(), self.links, self.subjects)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def _steps(self) -> list[Step]:
        ends = (end for link in self.links for end in (link.earlier, link.later))
        return list(dict.fromkeys((*self.subjects, *ends)))
