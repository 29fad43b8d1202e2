"""Single changes to a valid document, drawn from a seed. They know nothing of the shapes."""

import copy
import random

from lxml import etree

XSI = "{http://www.w3.org/2001/XMLSchema-instance}"
TEXTS = [
    *("", " ", "x", "a b", "a:b", "v:a", "v:", ":a", "v:a:b", "1a", "é", "v:Ａ", "v:名前", "_"),
    *("0", "1", "-1", "+1", "-0", "007", " 1 ", "1\n", "1.0", "1.", ".5", ".", "1,5", "1 2 x"),
    *("1e3", "1E", "1e999", "INF", "+INF", "-INF", "inf", "NaN", "nan", "0x10", "1_0", "１", "--1"),
    *("127", "128", "-129", "255", "256", "32768", "65536", "2147483648", "4294967296"),
    *("9223372036854775808", "18446744073709551615", "18446744073709551616"),
    *("true", "TRUE", "false", "en", "en_US", "toolonglanguage", "complete", "Complete"),
    *("2024-08-01", "2024-08-01T09:30:00", "2023-02-29T00:00:00Z", "2024-08-01T24:00:00"),
    *("2024-08-01T09:30:60Z", "2024-8-01T00:00:00Z", "0000-01-01T00:00:00", "2024-08-01 09:30:00"),
    *("2024-08-01T09:30:00+14:01", "2024-08-01T09:30:00.Z", "12024-08-01T09:30:00.123456789Z"),
    *("AAEC", "AAE", "AAE=", "AAF=", "AA==", "AB==", "AA EC", "A=AA", "0aF", "0g"),
    *("%", "%zz", "%41", "a#b#c", "http://[", "http://a:b/", "C:\\a b.txt", "a[1].txt", "1:2"),
    *("0.00", "0.0E0", "0.0e+0", "#.##", "0\n", "YYYY-MM-DD", "YYYY-MM-DDThh:mm:ss.sss"),
    *(" 2024-08-01T09:30:00Z", "2024-08-01T09:30:00 ", "NaN ", "9" * 30, "1900-02-29T00:00:00"),
    "00000000-0000-0000-0000-000000000000",
    "7830A6C8-446E-52F3-BF22-2CC70BA27516",
    "7830a6c8-446e-12f3-8f22-2cc70ba27516",
    "7830a6c8-446e-42f3-cf22-2cc70ba27516",
    " 7830a6c8-446e-42f3-8f22-2cc70ba27516",
    "7830a6c8-446e-42f3-8f22-2cc70ba27516\n",
    "7830a6c8446e42f38f222cc70ba27516",
]
_TYPES = ["xs:string", "xs:double", "valueType", "dataType", "uuid", "protocolFileRootType"]


def mutants(data, count, seed):
    """Pairs of a description and the changed document."""
    draw = random.Random(seed)
    original = etree.fromstring(data)
    before = etree.tostring(original)
    pool = _Pool(original)
    while count:
        root = copy.deepcopy(original)
        elements = list(root.iter("{*}*"))
        # By name first, or nearly every change would hit a `property` or a `value`.
        tag = draw.choice(pool.tags) if draw.random() < 0.6 else None
        element = draw.choice([each for each in elements if tag in (None, each.tag)])
        where = f"{etree.QName(element).localname} at line {element.sourceline}"
        change = draw.choice(_CHANGES)
        detail = change(element, draw, pool)
        after = etree.tostring(root)
        if after != before:
            count -= 1
            yield f"{change.__name__} {detail!r} on {where}", after


class _Pool:
    """What the document holds, for changes to draw on."""

    def __init__(self, root):
        self.elements = list(root.iter("{*}*"))
        self.tags = sorted({each.tag for each in self.elements})
        self.values = {}
        for name, text in (item for each in self.elements for item in each.items()):
            self.values.setdefault(name, []).append(text)
        for name in ("ref", "source", "target"):
            self.values[name] = self.values["id"]
        self.values[f"{XSI}type"] += _TYPES * 3
        self.values |= {f"{XSI}nil": ["true", "false", "1", "x"], "unit": ["mm"]}


def remove(element, draw, pool):
    if element.getparent() is not None:
        element.getparent().remove(element)


def repeat(element, draw, pool):
    if element.getparent() is not None:
        element.addnext(_fresh(element))


def move(element, draw, pool):
    parent = element.getparent()
    if parent is not None:
        parent.insert(draw.randrange(len(parent)), element)


def adopt(element, draw, pool):
    tag = draw.choice(pool.tags)
    child = _fresh(draw.choice([each for each in pool.elements if each.tag == tag]))
    element.insert(draw.randint(0, len(element)), child)
    return tag


def rename(element, draw, pool):
    name = etree.QName(element)
    element.tag = draw.choice(
        [draw.choice(pool.tags), f"{element.tag}s", f"{{urn:other}}{name.localname}"]
    )
    return element.tag


def empty(element, draw, pool):
    element[:], element.text = [], None


def set_text(element, draw, pool):
    element.text = draw.choice(TEXTS)
    return element.text


def set_value(element, draw, pool):
    return set_text(draw.choice(list(element.iter("{*}value")) or [element]), draw, pool)


def drop_attribute(element, draw, pool):
    if element.keys():
        name = draw.choice(element.keys())
        del element.attrib[name]
        return name
    return None


def set_attribute(element, draw, pool):
    return _set(element, draw.choice(element.keys() or ["id"]), draw, pool)


def add_attribute(element, draw, pool):
    return _set(element, draw.choice(sorted(pool.values)), draw, pool)


def _set(element, name, draw, pool):
    element.set(name, draw.choice(draw.choice([TEXTS, pool.values[name]])))
    return name, element.get(name)


def _fresh(element):
    """A copy with ids of its own, so that repeated ids do not hide what else is wrong."""
    twin = copy.deepcopy(element)
    for each in twin.iter("{*}*"):
        for name in {"id", "Id"} & set(each.keys()):
            each.set(name, f"{each.get(name)}_copy")
    return twin


_CHANGES = [
    *(remove, repeat, move, adopt, rename, empty, set_text, set_value, set_value),
    *(drop_attribute, set_attribute, set_attribute, add_attribute),
]
