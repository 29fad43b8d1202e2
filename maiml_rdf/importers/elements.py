"""Reading XML as other programs write it, and keeping what an importer does not know.

Names are matched without their namespace and in any letter case.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

from maiml_rdf.authoring.steps_and_parts import Item, Property
from maiml_rdf.xml.parsing import Element, local_name, text_of


def tag(element: Element | None) -> str:
    return "" if element is None else local_name(element).lower()


def children(element: Element | None, *names: str) -> list[Element]:
    """The child elements with one of ``names``, or all of them."""
    if element is None:
        return []
    wanted = {name.lower() for name in names}
    return [child for child in element.iterchildren("*") if not wanted or tag(child) in wanted]


def find_all(element: Element | None, *path: str) -> list[Element]:
    found = [] if element is None else [element]
    for name in path:
        found = [child for parent in found for child in children(parent, name)]
    return found


def find(element: Element | None, *path: str) -> Element | None:
    return next(iter(find_all(element, *path)), None)


def text(element: Element | None, *path: str) -> str | None:
    """The text at ``path`` without the blanks around it; None if there is none."""
    found = find(element, *path) if path else element
    return None if found is None else text_of(found).strip() or None


def _attributes(element: Element) -> Iterator[tuple[str, str]]:
    for name, value in element.items():
        yield name.rpartition("}")[2], value.strip()


def attribute(element: Element | None, *names: str) -> str | None:
    """The first of the attributes ``names`` that is there and not blank."""
    if element is None:
        return None
    present = {name.lower(): value for name, value in _attributes(element)}
    return next((value for name in names if (value := present.get(name.lower()))), None)


def attribute_items(element: Element, key: str, known: Collection[str] = ()) -> list[Item]:
    """A property ``key.name`` for each attribute that says something and is not ``known``."""
    skipped = {name.lower() for name in known}
    return [
        Property(f"{key}.{name}", value)
        for name, value in _attributes(element)
        if value and name.lower() not in skipped
    ]


def as_written(element: Element, parent: str) -> Property:
    """Any element as a property, keyed by its name and its parent's."""
    name = local_name(element)
    key = f"{parent}.{name}"
    inner = [as_written(child, name) for child in children(element)]
    return Property(key, text(element), children=[*attribute_items(element, key), *inner])


def remainder(
    element: Element, key: str, *, attributes: Collection[str] = (), elements: Collection[str] = ()
) -> list[Item]:
    """All that ``element`` holds besides the ``attributes`` and ``elements`` already read."""
    skipped = {name.lower() for name in elements}
    return [
        *attribute_items(element, key, attributes),
        *own_text(element, key),
        *(as_written(child, key) for child in children(element) if tag(child) not in skipped),
    ]


def own_text(element: Element, key: str) -> list[Item]:
    return [Property(f"{key}.text", words)] if (words := text(element)) else []


def unset(placeholder: Property) -> Property:
    """A stand-in for a missing value, under a key of its own so that no query takes it for one."""
    key, description = placeholder.key.removesuffix(".unset"), placeholder.description
    return replace(placeholder, key=f"{key}.unset", type="string", description=description or key)
