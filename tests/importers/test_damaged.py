"""Whatever is done to a file, the outcome is valid MaiML or one of our own errors."""

import os
import random
import tracemalloc
from contextlib import suppress
from copy import deepcopy

import pytest
from lxml import etree

from maiml_rdf.errors import InputError, MaimlError
from tests.importers.output import EXAMPLE_NAMES, EXAMPLES, example_text, saved_as

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "150"))
ODD_VALUES = (
    *("", " ", "0", "-1", "1", "2", "-0", "+3", "1.5", "1,5", ".", "1e308", "-1e308", "1e-320"),
    *("1e999", "NaN", "INF", "9" * 19, "9" * 5000, "4294967296", "٣", "²", "true", "|", "#", "%"),
    *("a b", "a:b", "日本語", "==", "AAAA", "Int32", "String", "DateTime", "Boolean", "PNG"),
    *("0000-00-00T00:00:00", "0001-01-01T00:00:00+14:00", "9999-12-31 23:59 Asia/Tokyo", "../x"),
)


def damage(root, chance):
    elements = list(root.iter("*"))
    element, other = chance.choice(elements), chance.choice(elements)
    value = chance.choice([chance.choice(ODD_VALUES), (other.text or "").strip()])
    name = chance.choice([*element.keys(), *other.keys(), "ref"])
    match chance.randrange(8):
        case 0 | 1:
            element.text = value
        case 2 | 3:
            element.set(name, chance.choice([value, other.get(name, value)]))
        case 4:
            element.attrib.pop(name, None)
        case 5:
            element.append(deepcopy(other))
        case 6 if element is not root:
            element.getparent().remove(element)
        case 7 if element is not root:
            element.tag = other.tag


@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_damaged_trees(name, imported, tmp_path):
    original = etree.parse(EXAMPLES / name).getroot()
    results = 0
    for seed in range(ROUNDS):
        chance, root = random.Random(seed), deepcopy(original)
        for _ in range(chance.randint(1, 8)):
            damage(root, chance)
        with suppress(MaimlError):
            imported(saved_as(tmp_path, name, etree.tostring(root)))
            results += 1
    assert results > ROUNDS / 4


@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_a_file_cut_short_is_refused(name, imported, tmp_path):
    data = (EXAMPLES / name).read_bytes().rstrip()
    for end in range(0, len(data), 97):
        with pytest.raises(InputError, match=name):
            imported(saved_as(tmp_path, name, data[:end]))


@pytest.mark.parametrize("count", [2_000_000, 10**12, 10**30])
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("caffeine-lc.animl", 'length="5"', 'length="{}"'),
        ("caffeine-lc.animl", 'startIndex="3" endIndex="4"', 'startIndex="{}"'),
        (
            "caffeine-lc.animl",
            "<AutoIncrementedValueSet>",
            '<AutoIncrementedValueSet endIndex="{}">',
        ),
        ("ethanol-nmr.cml", 'end="1.0" size="7"', 'end="1.0" size="{}"'),
        ("ethanol-nmr.cml", 'end="1.0" size="7"', 'end="{}" stepSize="1"'),
        ("steel-eds.xml", "<Channel>8<", "<Channel>{}<"),
    ],
)
def test_a_huge_declared_count_costs_no_memory(name, old, new, count, imported, tmp_path):
    path = saved_as(tmp_path, name, example_text(name).replace(old, new.format(count)))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"exceeds the limit|whole number|DataLength"):
            imported(path)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("limit", ["GENERATED", "IMPORTED"])
def test_the_limits_on_values_can_be_set(limit, imported, monkeypatch):
    array = '<array start="1" end="2" size="5000"/>'
    text = f"<spectrum><spectrumData><xaxis>{array}</xaxis></spectrumData></spectrum>"
    assert len(imported(text)["spectrum.x"].items) == 5000
    monkeypatch.setenv(f"MAIML_RDF_MAX_{limit}_VALUES", "100")
    with pytest.raises(InputError, match=f"set MAIML_RDF_MAX_{limit}_VALUES to raise it"):
        imported(text)


def test_deep_nesting_is_refused(imported):
    inner = "<Category>" * 1000 + "</Category>" * 1000
    with pytest.raises(InputError, match="MAIML_RDF_MAX_DEPTH"):
        imported(f"<AnIML><SampleSet><Sample>{inner}</Sample></SampleSet></AnIML>")
