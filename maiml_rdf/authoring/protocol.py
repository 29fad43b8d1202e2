"""The protocol: a Petri net with a transition for each technique, instructions and templates."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from maiml_rdf.authoring.element_factory import ElementFactory, add, id_of
from maiml_rdf.authoring.steps_and_parts import Part, Record, Step
from maiml_rdf.xml.parsing import Element

# In the order that MaiML demands. A product is a material that comes out of its transition.
ELEMENT_OF_KIND = {
    "material": "material",
    "product": "material",
    "condition": "condition",
    "result": "result",
}
_OUTPUTS = ("product", "result")


def parts_of(step: Step) -> Iterator[tuple[str, Part]]:
    of_each_kind = (step.materials, step.products, step.conditions, step.results)
    for kind, parts in zip(ELEMENT_OF_KIND, of_each_kind, strict=True):
        for part in dict.fromkeys(parts):
            yield kind, part


class Protocol:
    """Writes the protocol of ``record``.

    A part that is planned, or that several steps share, has its values in a template of its own.
    The others refer to an empty template, so that no placeholder can pass for a value.
    """

    def __init__(
        self, tree: ElementFactory, record: Record, fill: Callable[[Element, Part], None]
    ) -> None:
        self._tree = tree
        self.method = tree.entity(tree.entity(tree.root, "protocol"), "method")
        self._places: dict[tuple[str, str], Element] = {}
        transitions = self._net(tree.entity(self.method, "pnml"), record.steps)
        self.program = tree.entity(self.method, "program")
        self.instructions: dict[str, Element] = {}
        for technique, transition in transitions.items():
            self.instructions[technique] = instruction = tree.entity(self.program, "instruction")
            tree.label(instruction, technique)
            tree.refer(instruction, "transitionRef", transition)
        uses = Counter(use for step in record.steps for use in parts_of(step))
        self._in_template = {use for use, count in uses.items() if count > 1 or record.planned}
        self._templates: dict[tuple[str, Part | str], Element] = {}
        for kind in ELEMENT_OF_KIND:
            self._write_templates(kind, record.steps, fill)

    def has_own_template(self, kind: str, part: Part) -> bool:
        return (kind, part) in self._in_template

    def template(self, step: Step, kind: str, part: Part) -> Element:
        return self._templates[kind, part if self.has_own_template(kind, part) else step.technique]

    def _net(self, pnml: Element, steps: Sequence[Step]) -> dict[str, Element]:
        kinds: dict[str, set[str]] = {}
        for step in steps:
            kinds.setdefault(step.technique, set()).update(kind for kind, _ in parts_of(step))
        for technique, used in kinds.items():
            for kind in ELEMENT_OF_KIND:
                if kind in used or (kind == "result" and not used):
                    place = self._places[technique, kind] = self._tree.identified(pnml, "place")
                    add(place, "description", f"{technique}: {kind}")
        transitions = {technique: self._tree.identified(pnml, "transition") for technique in kinds}
        for technique, transition in transitions.items():
            self._tree.label(transition, technique)
        arcs = [
            (transitions[technique], place) if kind in _OUTPUTS else (place, transitions[technique])
            for (technique, kind), place in self._places.items()
        ]
        arcs += [
            (self._places[earlier.technique, "result"], transitions[step.technique])
            for step in steps
            for earlier in step.inputs
            if (earlier.technique, "result") in self._places
        ]
        for source, target in dict.fromkeys(arcs):
            self._tree.identified(pnml, "arc", source=id_of(source), target=id_of(target))
        return transitions

    def _write_templates(
        self, kind: str, steps: Sequence[Step], fill: Callable[[Element, Part], None]
    ) -> None:
        techniques: dict[Part | str, dict[str, None]] = {}
        for step in steps:
            for part in (part for its_kind, part in parts_of(step) if its_kind == kind):
                owner = part if self.has_own_template(kind, part) else step.technique
                techniques.setdefault(owner, {})[step.technique] = None
        for owner, used_by in techniques.items():
            template = self._tree.entity(self.program, f"{ELEMENT_OF_KIND[kind]}Template")
            self._templates[kind, owner] = template
            if isinstance(owner, Part):
                fill(template, owner)
            for technique in used_by:
                self._tree.refer(template, "placeRef", self._places[technique, kind])
