"""The short cut for plain properties gives what the full reader gives."""

from random import Random

import pytest
from hypothesis import given, settings

from maiml_rdf import InputError
from maiml_rdf.base.limits import DEPTH
from maiml_rdf.base.options import Options
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.graph.pieces import PieceReader
from maiml_rdf.graph.plain import PlainProperties
from maiml_rdf.sources.documents import read_document
from tests.documents import REAL_MAIML, document, prop
from tests.graph.test_round_trip import ANY_DOCUMENT

ATTRIBUTES = [
    *('xsi:type="doubleType" units="kV"', 'xsi:type="doubleType" units="kV" scaleFactor="2"'),
    *('xsi:type="intType"', 'xsi:type="stringType"', 'xsi:type="propertyListType"'),
]
ODD_ATTRIBUTES = [
    *('xsi:type="doubleListType"', 'xsi:type="QName"', 'xsi:type="qualifiedNameType"'),
    *('xsi:type="intType" size="0"', 'xsi:type="intType" id="x"', 'xsi:type="intType" ref="t"'),
    *('axis="a key=" xsi:type="intType"', 'units="a>b" xsi:type="intType"', 'odd="1"', ""),
    *('xmlns:v="urn:other" xsi:type="intType"', 'xmlns="urn:other"', 'xsi:type="idType"'),
    'xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:type="stringType"',
]
ODD_KEYS = ["", " a ", "no:a", "a b", "a&amp;b", "温度", "time:timestamp"]
ODD_TEXTS = ["", " 1 ", "x", "1&lt;2", "1<!-- <property > -->", "<b/>", "1&#13;", '"\\\n']
ODD_CHILDREN = [
    *("<!-- <property a> -->", "<?p <property ?>", "stray", "<value>1</value>", "<property/>"),
    *("<description/>", '<uncertainty key="a" xsi:type="intType"/>', '<v:property key="a"/>'),
    *('<odd><property key="a" xsi:type="intType"/></odd>', '<value xsi:nil="true"/>'),
]


def trees(random):
    """Properties in a template and an instance, of which a few are irregular in some way."""
    step, oddness = random.choice([None, "", "  "]), random.choice([0, 0.02, 0.1])

    def pick(usual, odd):
        return random.choice(odd if random.random() < oddness else usual)

    def lines(children, depth):
        def gap(depth):
            return pick(["" if step is None else "\n" + step * depth], ["", " ", "\n"])

        return "".join(gap(depth + 1) + each for each in children) + gap(depth) if children else ""

    def tree(depth):
        attributes = pick(ATTRIBUTES, ODD_ATTRIBUTES)
        children = [
            f"<{name}>{pick(['1', '2'], ODD_TEXTS)}</{name}>"
            for name, share in (("description", 0.5), ("value", 0.7 * ("List" not in attributes)))
            if random.random() < share + oddness
        ]
        children += [pick([tree(depth + 1)], ODD_CHILDREN) for _ in range(count(depth))]
        key = pick(["a", "b", "v:c"], ODD_KEYS)
        return f'<property key="{key}" {attributes}>{lines(children, depth)}</property>'

    def count(depth):
        return random.choice([0, 0, 1, 3]) if depth < 6 else 0

    text = document(*(lines([tree(depth), tree(depth)], depth - 1) for depth in (4, 3))).decode()
    return text.replace("\n  <document", lines(["<document"], 0).rstrip()).encode()


def outcome(source):
    graph = to_graph(read_document(source, Options()), Options())
    return sorted(graph.nquads.splitlines()), {i: p.line for i, p in graph.places().items()}


def assert_same_in_full(source):
    with_it = outcome(source)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(PlainProperties, "read", lambda *_: None)
        assert outcome(source) == with_it


@pytest.fixture
def pieces(monkeypatch):
    """Each piece that gets read, or None where one is not plain."""
    found, read = [], PieceReader.read

    def noting(*arguments):
        found.append(read(*arguments))
        return found[-1]

    monkeypatch.setattr(PieceReader, "read", noting)
    return found


@pytest.mark.parametrize("name", REAL_MAIML)
def test_real_files(real_data, name):
    assert_same_in_full(real_data / "maiml" / name)


@settings(max_examples=40)
@given(ANY_DOCUMENT)
def test_generated_documents(data):
    assert_same_in_full(data)


def test_trees_with_a_few_irregular_properties(pieces):
    for seed in range(400):
        assert_same_in_full(trees(Random(seed)))
    assert 100 < pieces.count(None) < len(pieces) / 2
    assert any(piece and piece.closes > 2 for piece in pieces)


def test_a_key_is_no_term_if_its_element_is_of_another_namespace():
    assert_same_in_full(nested(1, prop("v:a", 1, xmlns="urn:other")))


def nested(depth, innermost):
    for _ in range(depth):
        innermost = prop("v:group", None, "propertyList", innermost)
    return document(innermost).replace(b"\n  <document", b"<document")


def test_each_of_several_equal_misplaced_properties_has_its_own_fault():
    misplaced = f'<placeRef id="x" ref="t">{prop("v:a", 1) * 3}</placeRef>'
    assert_same_in_full(document(template=misplaced).replace(b"\n  <document", b"<document"))


def test_one_fault_deep_down_is_not_met_again_from_each_level(pieces):
    assert_same_in_full(nested(50, prop("v:a", "not a number")))
    assert pieces.count(None) == 2


def test_the_limit_on_depth_holds():
    with pytest.raises(InputError, match="nesting of elements"):
        outcome(nested(DEPTH.value, ""))
