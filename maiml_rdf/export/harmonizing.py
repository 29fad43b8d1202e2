"""Rewriting a document's keys, without changing which values are in force."""

from collections import defaultdict
from collections.abc import Callable

from maiml_rdf.export.editable import EditableXml
from maiml_rdf.export.request import Untranslated
from maiml_rdf.export.rescaling import NotConvertibleError, convert_units
from maiml_rdf.export.targets import Target, Targets
from maiml_rdf.xml.parsing import BLANKS, Element
from maiml_rdf.xml.schema import INSTANCES, TEMPLATES, XES_NAMESPACES

_XES = tuple(XES_NAMESPACES.values())


def harmonize(
    tree: EditableXml, targets: Targets, namespace_of: Callable[[str], str | None]
) -> tuple[bool, list[Untranslated]]:
    """Whether anything changed, and what could not be translated."""
    uses: defaultdict[str, list[Element]] = defaultdict(list)
    for container in tree.containers():
        # The event log is read by its XES keys.
        if (term := tree.key(container)) and not term.startswith(_XES):
            uses[term].append(container)
    found = {term: targets.of(term) for term in uses}
    renamed = {term: to.term for term, to in found.items() if isinstance(to, Target)}
    for term in _confounded(tree, uses, renamed):
        found[term] = "another key in the same place means the same"

    is_changed = False
    left = []
    for term, containers in uses.items():
        name, target = containers[0].get("key", "").strip(BLANKS), found[term]
        if isinstance(target, str):
            left.append(Untranslated(term, name, target))
            continue
        try:
            is_changed |= convert_units(tree, containers, target, targets.spellings)
        except NotConvertibleError as error:
            left.append(Untranslated(term, name, f"unit not converted: {error}"))
        for container in containers if target.term != term else ():
            container.set("key", tree.spell(target.term, container, namespace_of(target.term)))
            is_changed = True
    tree.declare_prefixes()
    return is_changed, left


def _confounded(
    tree: EditableXml, uses: dict[str, list[Element]], renamed: dict[str, str]
) -> set[str]:
    """The terms that, under one name, would override each other or be taken for each other."""
    places = _places(tree)
    rivals: defaultdict[object, set[str]] = defaultdict(set)
    for term, containers in uses.items():
        for container in containers:
            rivals[renamed.get(term, term), places[container]].add(term)
    clashing = (term for terms in rivals.values() if len(terms) > 1 for term in terms)
    return {term for term in clashing if renamed.get(term, term) != term}


def _places(tree: EditableXml) -> dict[Element, object]:
    """For each container, what it shares with all that stand under the same keys of one family."""
    families = _families(tree)
    places: dict[Element, object] = {}
    inside: dict[Element, object] = {}
    paths: dict[tuple[object, str | None], int] = {}
    for container in tree.containers():  # each comes after those around it
        above = container.getparent()
        assert above is not None
        places[container] = inside.get(above, families.get(above, above))
        inside[container] = paths.setdefault((places[container], tree.key(container)), len(paths))
    return places


def _families(tree: EditableXml) -> dict[Element, Element]:
    """For each template and instance, one member of the group that it shares values with."""
    holders = tree.elements(*INSTANCES, *TEMPLATES)
    by_id = {holder.get("id", "").strip(BLANKS): holder for holder in reversed(holders)}
    leader = {holder: holder for holder in holders}

    def find(holder: Element) -> Element:
        while leader[holder] is not holder:
            leader[holder] = leader[leader[holder]]
            holder = leader[holder]
        return holder

    for holder in holders:
        for link in (holder, *holder.iterchildren("{*}templateRef", "{*}instanceRef")):
            wanted = link.get("ref", "").strip(BLANKS)
            if wanted and wanted in by_id:
                leader[find(holder)] = find(by_id[wanted])
    return {holder: find(holder) for holder in holders}
