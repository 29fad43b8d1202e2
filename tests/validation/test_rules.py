"""Each rule on the smallest change that breaks it, under both engines and through a store."""

import re
from pathlib import Path

import pytest
from pyoxigraph import RdfFormat, Store

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.sources.documents import read_document
from maiml_rdf.validation.shapes import SH, Shapes, shipped_files
from maiml_rdf.validation.validator import shipped_validator
from tests.documents import column, prop
from tests.validation.specimen import COMPLETE, ENCRYPTED, HASH, changed, specimen, uuid

DOCS = (Path(__file__).parents[2] / "docs" / "validation.md").read_text(encoding="utf-8")
SEVERITIES = dict(re.findall(r"^\| `([a-z-]+)` \| (violation|warning) \|", DOCS, re.MULTILINE))
WITHOUT_SHAPE = {"unreadable", "bad-declaration"}


def before(anchor, addition, text=None):
    return changed(anchor, addition + anchor, text)


def material(identifier, number, inside="", ref="base"):
    return f'<material id="{identifier}" ref="{ref}"><uuid>{uuid(number)}</uuid>{inside}</material>'


def template(identifier, place):
    start = f'<materialTemplate id="{identifier}"><uuid>{uuid(90)}</uuid>'
    return f'{start}<placeRef id="stands" ref="{place}"/></materialTemplate>'


def program(inside=""):
    done = f'<event id="done" ref="other"><uuid>{uuid(91)}</uuid>{COMPLETE}</event>'
    instruction = f'<uuid>{uuid(92)}</uuid><transitionRef id="fires" ref="measure"/>'
    text = f'<program id="second"><uuid>{uuid(93)}</uuid><instruction id="other">{instruction}'
    return f"{text}</instruction>{inside}</program>", done


def with_template_in_another_program():
    second, done = program(template("remote", "in"))
    text = before("</trace>", done, changed("</program>", f"</program>{second}"))
    return before("<condition id", material("stray", 94, ref="remote"), text)


def with_place_of_another_method():
    second, done = program(template("remote", "in"))
    net = '<place id="p"/><transition id="t"/><arc id="a" source="p" target="t"/>'
    method = f'<method id="m2"><uuid>{uuid(95)}</uuid><pnml id="n2"><uuid>{uuid(96)}</uuid>{net}'
    text = changed("</method>", f"</method>{method}</pnml>{second}</method>")
    return before("</trace>", done, text)


def with_twins(first, second):
    return before("<condition id", material("a", 99, first) + material("b", 99, second))


def sized(size, inside=""):
    return f'<content xsi:type="contentIntListType" key="v:a" size="{size}">{inside}</content>'


# The rule, the file, some text on the line at fault, and part of the message.
CASES = [
    ("wrong-namespace", changed('<place id="out"', '<place xmlns="" id="out"'), 'xmlns=""', "no n"),
    ("missing-element", re.sub("<date>.*</date>", "", specimen()), "<document", "`date`"),
    ("missing-element", changed(ENCRYPTED, ""), "<owner", "`EncryptedData`"),
    ("repeated-element", before("<chain>", f"\n<hash >{HASH}</hash>"), "<hash >", "`hash`"),
    ("repeated-element", specimen(prop("v:a", 1, inside="<value>2</value>")), "v:a", "one `value`"),
    ("unknown-element", specimen("<propety/>"), "propety", "did you mean `property`?"),
    ("element-order", before("</pnml>", '<place id="late"/>'), "late", "after `arc`"),
    ("wrong-children", changed("<Y>AAEC</Y>", ""), "<DSAKeyValue>", "holds `P Q G`"),
    ("partly-encrypted", specimen(prop("v:a", 1, inside=ENCRYPTED)), "v:a", "encrypt it"),
    ("stray-text", specimen("loose"), "<condition id", "`loose`"),
    ("stray-text", changed('.xesext"/>', '.xesext"> </extension>'), "<extension", "empty"),
    ("markup-in-text", specimen(prop("v:a", "<b/>", "string")), "v:a", "escape"),
    ("missing-attribute", changed(' scope="event">', ">"), "<global", "`scope`"),
    (
        "missing-attribute",
        re.sub("<DigestMethod.*?>", "<DigestMethod/>", specimen()),
        "<Dig",
        "Alg",
    ),
    ("unknown-attribute", specimen(prop("v:a", 1, sacleFactor=1)), "v:a", "mean `scaleFactor`?"),
    ("misplaced-attribute", specimen(prop("v:a", 1, "string", units="m")), "v:a", "`stringType`"),
    ("unknown-type", specimen(prop("v:a", 1, "duoble")), "v:a", "mean `doubleType`?"),
    ("wrong-type", specimen(prop("v:a", 1, "contentIntList")), "v:a", "make it a `content`"),
    ("bad-value", specimen(prop("v:a", 128, "byte")), "v:a", "from -128 to 127"),
    ("bad-value", specimen(prop("v:a", 1, scaleFactor="1,5")), "v:a", "`1,5`"),
    ("bad-value", changed("image.png", "100%.png"), "100%", "%25"),
    ("bad-value", changed('version="1.0"', 'version="2"'), "<maiml", "write 1.0"),
    ("bad-item", specimen(column("v:a", "1 " * 5000 + "x")), "v:a", "item 5,001"),
    ("padded-value", changed("<date>", "<date> "), "<date>", "remove them"),
    ("bad-format", specimen(prop("v:a", 1, formatString="1.00")), "v:a", "`1.00`"),
    ("bad-format", specimen(prop("v:a", 1, formatString="0&#10;")), "v:a", "0.00"),
    ("bad-uuid", changed(uuid(1), uuid(1).replace("-4", "-1")), "-1000-", "version 3, 4 or 5"),
    ("bad-uuid", changed(uuid(1), f" {uuid(1)}"), "<uuid> ", "blanks"),
    ("bad-name", changed('id="arc1"', 'id="1"'), 'id="1"', "begins with a letter"),
    ("undeclared-prefix", specimen(prop("w:a", 1)), "w:a", "add xmlns:w"),
    ("duplicate-id", changed('id="arc2"', 'id="arc1"'), 'target="out"', "`arc1`"),
    ("duplicate-id", changed('Id="signature"', 'Id="arc1"'), "<Signature", "`arc1`"),
    ("dangling-reference", changed('ref="vendor"', 'ref="vender"'), "vender", "mean `vendor`?"),
    ("wrong-reference", changed('f" ref="vendor"', 'f" ref="owner"'), "<vendorRef", "an `owner`"),
    ("wrong-reference", changed('ref="first"', 'ref="result"'), "<instanceRef", "a `material`"),
    ("bad-arc", changed('target="measure"', 'target="out"'), "arc1", "`out`, a `place`"),
    ("wrong-size", specimen(column("v:a", "1 2", size=3)), "v:a", 'write size="2"'),
    ("wrong-size", specimen(sized(3)), "v:a", "holds 0 items"),
    (
        "reference-cycle",
        changed('"templateRef" ref="base"', '"templateRef" ref="materialTemplate"'),
        'id="materialTemplate"',
        "`templateRef`",
    ),
    ("reference-cycle", changed('ref="first"', 'ref="material"'), 'id="material"', "instanceRef"),
    ("incomplete-instruction", changed("</program>", f"</program>{program()[0]}"), "other", "ran"),
    (
        "unknown-transition",
        before("<resultsRef", prop("lifecycle:transition", "strat", "string")),
        "strat",
        "did you mean `start`?",
    ),
    ("template-scope", with_template_in_another_program(), "stray", "another program"),
    ("template-scope", with_place_of_another_method(), "stands", "another method"),
    ("uuid-conflict", changed(uuid(3), uuid(2)), '<creator id="creator"', '<vendor id="vendor">'),
    ("uuid-conflict", with_twins("<name>v:A</name>", "<name>v:B</name>"), 'id="a"', uuid(99)),
    ("uuid-conflict", with_twins(prop("v:a", 1), prop("v:a", 2)), 'id="a"', uuid(99)),
    ("hex-hash", changed(HASH, "00" * 32), "00" * 32, f"write {'A' * 43}="),
    ("unprefixed-term", specimen(prop("plain", 1)), "plain", "`plain`"),
    ("unknown-unit", specimen(column("v:a", "1 2", units="furlong")), "v:a", "`furlong`"),
    ("no-break-space", specimen(column("v:a", "Fe\xa0Cr", "String")), "v:a", "is one item"),
    ("bad-item", specimen(column("v:a", "1\xa02")), "v:a", "ordinary spaces"),
    ("look-alike", specimen(prop("v:Αngle", 1)), "ngle", "U+0391 GREEK CAPITAL LETTER ALPHA"),
    (
        "draft-feature",
        before("</creator>", '<creatorRef id="part" ref="creator" relationType="uses"/>'),
        "relationType",
        "1.1.0",
    ),
]
EACH_CASE = pytest.mark.parametrize(
    ("rule", "text", "on_line", "message"), CASES, ids=[case[0] for case in CASES]
)


@EACH_CASE
def test_one_fault_gives_one_finding_at_its_line(rule, text, on_line, message):
    report = maiml_rdf.validate(text.encode())
    (finding,) = report.findings
    assert (finding.rule, finding.severity, finding.repeats) == (rule, SEVERITIES[rule], ())
    assert on_line in text.split("\n")[finding.line - 1]
    assert message in finding.message
    assert report.conforms == (finding.severity == "warning")


@EACH_CASE
def test_pyshacl_and_a_store_change_nothing(rule, text, on_line, message):
    data = text.encode()
    expected = maiml_rdf.validate(data).findings
    assert maiml_rdf.validate(data, engine="pyshacl").findings == expected

    graph = to_graph(read_document(data, Options()), Options())
    store = Store()
    store.load(graph.nquads, RdfFormat.N_QUADS)
    stored = store.dump(format=RdfFormat.N_QUADS)
    report = shipped_validator().check_quads(stored, graph.source, lambda: graph)
    assert list(report.findings) == expected


def test_data_without_a_complete_event():
    report = maiml_rdf.validate(changed(">complete<", ">start<").encode())
    assert [(finding.rule, finding.element) for finding in report.findings] == [
        ("no-complete-event", '<data id="data">'),
        ("incomplete-instruction", '<instruction id="instruction">'),
    ]


@pytest.mark.parametrize(
    "text",
    [
        specimen(sized(0)),
        before('<placeRef id="placeRef2"', sized(3)),
        before('<placeRef id="placeRef2"', sized(2, "<value>1 2</value>"), specimen(sized(2))),
        specimen(sized(3, ENCRYPTED)),
        changed(COMPLETE, ENCRYPTED),
        specimen().replace("lifecycle:", "lc:").replace("xmlns:lifecycle", "xmlns:lc"),
        with_twins(prop("v:a", "1.0") + prop("v:a", 2), prop("v:a", 1) + prop("v:a", "2E0")),
        with_twins("<name>v:A</name>", ""),
        changed(uuid(6), uuid(1)),
        specimen(prop("v:Kα", 1) + prop("v:試料ラベルー", 1) + prop("v:Температура", 1)),
        specimen(prop("v:a", 1, units="kg/cm^3") + prop("v:a", 1, units="")),
        specimen(prop("v:a", "9" * 40, "decimal") + prop("v:a", 2**64 - 1, "unsignedLong")),
        changed("<date>", '<date xsi:type="xs:dateTime">'),
        re.sub("<data .*</eventLog>", "", specimen(), flags=re.DOTALL).replace(
            "maimlRootType", "protocolFileRootType"
        ),
    ],
    ids=range(14),
)
@pytest.mark.parametrize("engine", ["shacl", "pyshacl"])
def test_what_only_resembles_a_fault_has_no_finding(text, engine):
    assert maiml_rdf.validate(text.encode(), engine=engine).findings == []


def test_the_docs_list_exactly_the_rules_of_the_shapes():
    shapes = Shapes(shipped_files())
    reporting = [t.subject for t in shapes.triples if t.predicate.value == f"{SH}message"]
    stated = {
        (shapes.rule(shape), "warning" if shapes.parameter(shape, "severity") else "violation")
        for shape in reporting
    }
    assert stated | {(rule, "violation") for rule in WITHOUT_SHAPE} == set(SEVERITIES.items())


def test_every_rule_has_a_case():
    assert {case[0] for case in CASES} | WITHOUT_SHAPE | {"no-complete-event"} == set(SEVERITIES)
