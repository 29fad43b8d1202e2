"""Rewriting a document's keys, without changing which values are in force."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from maiml_rdf.export.editable import EditableXml
from maiml_rdf.export.export_request import Untranslated
from maiml_rdf.export.rescaling import NotConvertibleError, convert_units
from maiml_rdf.export.targets import Target, Targets
from maiml_rdf.terms.senses import Sense
from maiml_rdf.xml.parsing import BLANKS, Element, local_name
from maiml_rdf.xml.schema import INSTANCES, TEMPLATES, XES_NAMESPACES

_XES = tuple(XES_NAMESPACES.values())


class _Use(NamedTuple):
    """A term with the senses that it has in some of its places."""

    term: str
    senses: tuple[Sense, ...]


def harmonize(
    tree: EditableXml, targets: Targets, namespace_of: Callable[[str], str | None]
) -> tuple[bool, list[Untranslated]]:
    """Whether anything changed, and what could not be translated."""
    keys = {container: tree.key(container) for container in tree.containers()}
    uses: defaultdict[_Use, list[Element]] = defaultdict(list)
    for container, parents in _parents(keys).items():
        # The event log is read by its XES keys.
        if (term := keys[container]) and not term.startswith(_XES):
            uses[_Use(term, targets.senses(term, parents))].append(container)
    found = {use: targets.of(*use) for use in uses}
    places = _places(tree)
    while True:
        renamed = {
            u: t.term for u, t in found.items() if isinstance(t, Target) and t.term != u.term
        }
        kept = _confounded(places, uses, renamed) or _misread(keys, uses, renamed, targets)
        if not kept:
            break
        found |= kept

    is_changed = False
    left = []
    for use, containers in uses.items():
        term, name, target = use.term, containers[0].get("key", "").strip(BLANKS), found[use]
        if isinstance(target, str):
            left.append(Untranslated(term, name, target))
            continue
        if use in renamed and (unit := use.senses[0].unit):
            _state_unit(containers, unit)
        try:
            is_changed |= convert_units(tree, containers, target, targets.spellings)
        except NotConvertibleError as error:
            left.append(Untranslated(term, name, f"unit not converted: {error}"))
        for container in containers if use in renamed else ():
            container.set("key", tree.spell(target.term, container, namespace_of(target.term)))
            is_changed = True
    tree.declare_prefixes()
    return is_changed, list(dict.fromkeys(left))


def _parents(keys: dict[Element, str | None]) -> dict[Element, tuple[str, ...]]:
    """The keys that each container is nested in, nearest first."""
    found: dict[Element, tuple[str, ...]] = {}
    for container in keys:  # each comes after those around it
        above = container.getparent()
        found[container] = (keys[above] or "", *found[above]) if above in found else ()
    return found


def _state_unit(containers: list[Element], unit: str) -> None:
    """The mapping that gave the unit does not follow the value to its new key.

    An uncertainty that is written in another unit than its value, such as %, keeps that.
    """
    written = {container: container.get("units") for container in containers}
    for container, own in written.items():
        value = container.getparent() if local_name(container) == "uncertainty" else None
        if value is None or own in (None, written.get(value, own)):
            container.set("units", unit)


def _confounded(
    places: dict[Element, object], uses: dict[_Use, list[Element]], renamed: dict[_Use, str]
) -> dict[_Use, str]:
    """The uses that, under one name, would override each other or be taken for each other."""
    rivals: defaultdict[object, set[_Use]] = defaultdict(set)
    for use, containers in uses.items():
        for container in containers:
            rivals[renamed.get(use, use.term), places[container]].add(use)
    clashing = (use for group in rivals.values() if len(group) > 1 for use in group)
    return {u: "another key in the same place means the same" for u in clashing if u in renamed}


def _misread(
    keys: dict[Element, str | None],
    uses: dict[_Use, list[Element]],
    renamed: dict[_Use, str],
    targets: Targets,
) -> dict[_Use, str]:
    """The uses whose new key would change what a value means, since a parent can decide that."""
    use_of = {container: use for use, containers in uses.items() for container in containers}
    new_keys = keys | {each: renamed[use] for each, use in use_of.items() if use in renamed}
    parents, kept = _parents(new_keys), {}
    for container, use in use_of.items():
        after = targets.senses(new_keys[container] or "", parents[container])
        if use in renamed:
            if not any(Sense(sense.concept) in after for sense in use.senses):
                kept[use] = "its match means something else under this parent"
        elif after != use.senses:
            above = (use_of.get(each) for each in container.iterancestors())
            kept |= {u: "a key inside it is mapped under it" for u in above if u and u in renamed}
    return kept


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
