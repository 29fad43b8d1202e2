"""The samples of a file, and which of them a step analyses."""

from maiml_rdf.authoring.steps_and_parts import Part, Property
from maiml_rdf.importers.animl.categories import contents
from maiml_rdf.importers.animl.keys_and_units import SUPPORTING_SAMPLE
from maiml_rdf.importers.animl.parameters import stated
from maiml_rdf.importers.elements import attribute, attribute_items, children, find_all, tag
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element

Roles = list[tuple[str, Element]]
"""The samples of one step, each with its role there in lower case."""

_ANALYSED_ROLES = ("test sample", "sample")
_SUPPORTING_WORDS = ("solvent", "mobile phase", "reference", "standard", "blank", "carrier")


class Samples:
    def __init__(self, source: XmlSource) -> None:
        self._source = source
        self._all = find_all(source.root, "SampleSet", "Sample")
        self._by_id: dict[str | None, Element] = {}
        self._parts: dict[tuple[Element, bool], Part] = {}
        for sample in self._all:
            identifier = attribute(sample, "sampleID")
            if self._by_id.setdefault(identifier, sample) is not sample and identifier:
                message = f"two samples have the sampleID {identifier!r}; the first of them is used"
                source.warn(sample, message, kind="sampleID")

    def roles(self, sets: list[Element], enclosing: Roles) -> Roles:
        """A step that refers to no sample has those of the step around it, or the only one."""
        references = [reference for each in sets for reference in children(each)]
        if not references:
            return enclosing or [("sample", sample) for sample in self._all if len(self._all) == 1]
        roles: Roles = []
        for reference in references:
            role = (attribute(reference, "role") or "sample").lower()
            identifier = attribute(reference, "sampleID")
            if tag(reference) == "sampleinheritance":
                same = [sample for its_role, sample in enclosing if its_role == role]
                roles += [(role, sample) for sample in same or _analysed(enclosing)]
            elif identifier in self._by_id:
                roles.append((role, self._by_id[identifier]))
            elif identifier is None:
                message = "a step's SampleReference names no sample: its sampleID is empty"
                self._source.warn(reference, message)
            else:
                message = f"a step refers to the sample {identifier!r}, which is not in the file"
                self._source.warn(reference, message, kind="no sample")
        return roles

    def materials(self, roles: Roles) -> list[Part]:
        analysed = set(self._all if len(self._all) == 1 else _analysed(roles))
        return [self._part(sample, analysed=sample in analysed) for _, sample in roles]

    def unused(self) -> list[Part]:
        used = {sample for sample, _ in self._parts}
        return [self._part(sample, analysed=True) for sample in self._all if sample not in used]

    def _part(self, sample: Element, *, analysed: bool) -> Part:
        if (sample, analysed) not in self._parts:
            # A solvent's name must not answer a question for the sample's.
            key = "Sample" if analysed else SUPPORTING_SAMPLE
            items = [*attribute_items(sample, key), *contents(self._source, sample, (key,))]
            name = stated(attribute(sample, "name"))
            self._parts[sample, analysed] = Part(items or [Property(key)], description=name)
        return self._parts[sample, analysed]


def _analysed(roles: Roles) -> list[Element]:
    return [sample for role, sample in roles if role in _ANALYSED_ROLES] or [
        sample for role, sample in roles if not any(word in role for word in _SUPPORTING_WORDS)
    ]
