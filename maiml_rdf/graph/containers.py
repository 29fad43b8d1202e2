"""What the ``value`` elements of one container say, and what is wrong with them."""

from maiml_rdf.graph import faults
from maiml_rdf.graph.fields import FieldReader
from maiml_rdf.graph.harvest import Harvest
from maiml_rdf.graph.lists import read_list
from maiml_rdf.graph.naming import Scope
from maiml_rdf.graph.nodes import Node
from maiml_rdf.graph.nquads import TRUE, M, string
from maiml_rdf.graph.values import list_summary, read_single
from maiml_rdf.xml import canonical
from maiml_rdf.xml.parsing import Element, text_of
from maiml_rdf.xml.schema import ContainerType, Shape


def read_values(
    harvest: Harvest,
    node: Node,
    container: ContainerType,
    texts: list[str],
    is_nil: bool,
    fields: FieldReader,
) -> None:
    if texts or node.tag.states_value:
        node.states_value = True
    if not texts:
        return
    item_type = container.item_type
    if container.shape is Shape.NONE:
        harvest.report(faults.unknown_element("value", container.name, ()), node)
    if container.shape in (Shape.LIST, Shape.ENUMERATION):
        _read_list(harvest, node, container, texts, fields)
    elif is_nil:
        node.statements.append(f"{M['nil']} {TRUE}")
        if texts[0]:
            node.statements.append(f"{M['text']} {string(texts[0])}")
            harvest.report(faults.nil_with_text(texts[0]), node)
    elif (lexical := read_single(texts[0], item_type, node.tag, node.statements)) is None:
        harvest.report(faults.bad_text("value", texts[0], item_type), node, _first_value(node))
    elif item_type == "uuid":
        node.statements.append(f"{M['denotes']} <urn:uuid:{lexical}>")
    elif item_type == "QName":
        node.statements.append(f"{M['denotes']} {fields.term(lexical)}")
        if fields.scope.is_undeclared(lexical):
            harvest.report(faults.undeclared_prefix(lexical), node, _first_value(node))
    elif item_type == "ID":
        harvest.identifiers.append((node, lexical))
    elif item_type == "IDREF":
        harvest.mentions.append((node, [lexical]))


def _read_list(
    harvest: Harvest, node: Node, container: ContainerType, texts: list[str], fields: FieldReader
) -> None:
    items = node.items = read_list(texts, container)
    node.statements += list_summary(items)
    if items.chunks:
        # Markup that refers to single value elements would be lost with their division.
        needs_them = node.markup and node.markup.keys() & {"children", "order", "gaps"}
        (node.noted_markup() if needs_them else node.noted_layout())["chunks"] = items.chunks
    if items.bad_items:
        harvest.report(faults.bad_items(items.bad_items, container.item_type), node)
    elif container.item_type == "IDREF":
        harvest.mentions.append((node, items.text.split()))
    elif container.item_type == "QName":
        for value in node.element.iterfind("{*}value"):
            scope = Scope(canonical.bindings(value), fields.scope.unprefixed)
            if qname := next(filter(scope.is_undeclared, text_of(value).split()), None):
                harvest.report(faults.undeclared_prefix(qname), node, value)


def _first_value(node: Node) -> Element | None:
    return node.element.find("{*}value")
