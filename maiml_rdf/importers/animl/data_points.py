"""The point of an enclosing result that a nested step belongs to, such as a retention time."""

from maiml_rdf.importers.animl.terms import term_of
from maiml_rdf.importers.animl.values import wrapped_value
from maiml_rdf.importers.elements import attribute, children, find_all, remainder, tag
from maiml_rdf.importers.model import Property
from maiml_rdf.importers.numbers import apparent_type
from maiml_rdf.xml.parsing import Element, local_name

_ENDS = ("StartValue", "EndValue")


def data_point_reference(reference: Element) -> Property:
    """Its ends take the unit and the name of the series that they lie on."""
    series = _series(reference)
    units = None if series is None else term_of(series, (), "Series").units
    items = remainder(reference, "ParentDataPoint", elements=_ENDS)
    for wrapper in children(reference, *_ENDS):
        end = wrapped_value(wrapper, f"ParentDataPoint.{local_name(wrapper)}")
        end.type, end.units = apparent_type(end.value), units
        end.description = attribute(series, "name")
        items.append(end)
    return Property("ParentDataPoint", children=items)


def _series(reference: Element) -> Element | None:
    result = next((each for each in reference.iterancestors() if tag(each) == "result"), None)
    wanted = attribute(reference, "seriesID")
    all_series = find_all(result, "SeriesSet", "Series")
    found = [each for each in all_series if wanted and attribute(each, "seriesID", "id") == wanted]
    return found[0] if len(found) == 1 else None
