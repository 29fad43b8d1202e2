from pathlib import Path

import pytest
from lxml import etree
from rdflib import Literal, URIRef

from maiml_rdf import InputError, MaimlWarning, to_maiml, to_rdf, verify

SIGNED = Path(__file__).parents[1] / "integrity" / "data" / "dsa512.maiml"
VALUE = URIRef("https://w3id.org/maiml-rdf/core#value")


def edited(source):
    graph = to_rdf(source)
    (node,) = graph.subjects(VALUE, Literal("Steel coupon 7"))
    graph.set((node, VALUE, Literal("Steel coupon 8")))
    return graph


def parent_check(revision, source):
    (check,) = (check for check in verify(revision, source) if check.kind == "parent")
    assert check.status == "intact"
    return check.reason


def test_a_signed_source_is_cited_by_its_digest(official_xsd):
    revision = to_maiml(edited(SIGNED), revise=True)
    root, source = etree.fromstring(revision), etree.parse(SIGNED)
    official_xsd.assertValid(root)
    assert root.find(".//{*}Signature") is None
    assert root.findtext("{*}document/{*}uuid") != source.findtext("{*}document/{*}uuid")
    assert root.findtext(".//{*}parent/{*}hash") == source.findtext(".//{*}DigestValue")
    assert b"coupon 8" in revision
    assert b"xml-stylesheet" in revision
    assert "signed digest" in parent_check(revision, SIGNED)


def test_an_unsigned_source_is_cited_by_its_bytes_if_they_are_given(steel):
    source = steel.encode()
    assert "bytes" in parent_check(to_maiml(edited(source), parent=source), source)
    with pytest.warns(MaimlWarning, match="--parent"):
        revision = to_maiml(edited(source), revise=True)
    assert "canonical XML" in parent_check(revision, source)
    with pytest.raises(InputError, match="not the file"):
        to_maiml(edited(source), parent=SIGNED)


def test_an_unedited_graph_is_no_revision():
    assert to_maiml(to_rdf(SIGNED), revise=True) == to_maiml(to_rdf(SIGNED))


def test_the_command(cli, tmp_path):
    turtle = cli("to-rdf", SIGNED, "--format", "ttl").out.replace("coupon 7", "coupon 8")
    (tmp_path / "edited.ttl").write_text(turtle, encoding="utf-8")
    outcome = cli("to-maiml", tmp_path / "edited.ttl", "--revise")
    assert "signed digest" in parent_check(outcome.out.encode(), SIGNED)
