import re
from pathlib import Path

import pytest
from lxml import etree

from maiml_rdf import MaimlWarning, verify

ENCRYPTED = (
    '<EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#" Id="secret">'
    "<CipherData><CipherValue>AAAA</CipherValue></CipherData></EncryptedData>"
)
TERMS = """SELECT DISTINCT ?term { GRAPH ?g {
  { ?a maiml:key ?term } UNION { ?a maiml:name ?term } UNION { ?a maiml:uuid ?term }
  UNION { ?a maiml:denotes ?term FILTER(!STRSTARTS(STR(?term), "urn:maiml-rdf:")) } } }"""


@pytest.fixture
def merged(lake_of, in_force, tmp_path):
    """Merges, and checks that no value, term or UUID is lost and that no fault is added."""

    def run(*sources, name="merged.maiml"):
        before = lake_of(*sources)
        before.export(tmp_path / name, merge=True)
        after = lake_of(tmp_path / name)
        assert in_force(after) == in_force(before)
        assert set(before.query(TERMS)) <= set(after.query(TERMS))
        faults = "SELECT DISTINCT ?rule { ?fault maiml:rule ?rule }"
        assert set(after.query(faults)) <= set(before.query(faults))
        return tmp_path / name

    return run


def test_the_examples(merged, examples, official_xsd):
    path = merged(examples)
    official_xsd.assertValid(etree.parse(path))
    chains = [c.status for c in verify(path, examples) if c.kind == "chain" and c.file == str(path)]
    assert len(chains) >= 4
    assert set(chains) == {"intact"}


def test_real_files(merged, real_data, official_xsd, lake_of, tmp_path):
    names = "XRF.maiml.zip", "GC-MS.maiml.zip", "hplc_protocol.maiml"
    path = merged(*(real_data / "maiml" / name for name in names), name="all.maiml.zip")
    statuses = [check.status for check in verify(path) if check.kind == "insertion"]
    assert statuses.count("intact") == 3
    with pytest.warns(MaimlWarning, match="attachments are left out"):
        lake_of(path).export(tmp_path / "alone.maiml")
    official_xsd.assertValid(etree.parse(tmp_path / "alone.maiml"))


def test_irregular_files_lose_nothing(lake_of, in_force, real_data, tmp_path):
    before = lake_of(*(real_data / "maiml").glob("s*.maiml"))
    before.export(tmp_path / "merged.maiml", merge=True)
    after = lake_of(tmp_path / "merged.maiml")
    assert in_force(after) == in_force(before)
    # A section's name becomes a value, which denotes no term if it is no name.
    lost = set(before.query(TERMS)) - set(after.query(TERMS))
    assert [term.partition("#")[2] for (term,) in lost] == ["SEM%20DATA"]


def test_two_vendors_unprefixed_terms_stay_apart(merged, steel, official_xsd):
    first = steel.replace("aoba:", "")
    second = first.replace("10761e41", "20761e41").replace("ed412e1c", "fd412e1c")
    tree = etree.parse(merged(first, second))
    official_xsd.assertValid(tree)
    assert len({key for key in tree.xpath("//@key") if key.endswith(":Mag")}) == 2


def test_one_prefix_for_two_namespaces(merged, steel, official_xsd):
    named = steel.replace("<creator ", "<name>aoba:Report</name><creator ")
    second = named.replace("aoba.example", "other.example")
    third = named.replace("xmlns:aoba", "xmlns:dcterms").replace("aoba:", "dcterms:")
    official_xsd.assertValid(etree.parse(merged(named, second, third)))


def test_elements_with_a_prefix(merged, steel, official_xsd):
    prefixed = re.sub(r'(</?|xsi:type=")(?=[a-z])', r"\1m:", steel).replace("xmlns=", "xmlns:m=")
    official_xsd.assertValid(etree.parse(merged(steel, prefixed)))


def test_ids_in_values_and_in_encrypted_parts(merged, with_setting, official_xsd):
    xml = with_setting(
        '<property xsi:type="idType" key="aoba:Mark"><value>peak</value></property>'
        '<property xsi:type="idRefListType" key="aoba:See"><value>peak protocol</value></property>'
    ).replace("178dd0dd22</uuid>", f"178dd0dd22</uuid>{ENCRYPTED}")
    tree = etree.parse(merged(xml, xml.replace("coupon 7", "coupon 8")))
    official_xsd.assertValid(tree)
    assert tree.xpath("//*[@key='aoba:See']/*/text()") == [
        "s1_peak s1_protocol",
        "s2_peak s2_protocol",
    ]
    assert tree.xpath("//@Id") == ["s1_secret", "s2_secret"]


def test_protocols_alone_give_a_protocol_file(merged, steel, official_xsd):
    protocol = re.sub("(?s)<data .*</eventLog>", "", steel).replace("maimlRoot", "protocolFileRoot")
    official_xsd.assertValid(etree.parse(merged(protocol, protocol.replace(">15<", ">16<"))))


def test_a_log_still_tells_whose_it_is(merged, steel, official_xsd):
    silent = re.sub("<(creator|owner)Ref [^>]*>", "", steel)
    tree = etree.parse(merged(steel, silent))
    official_xsd.assertValid(tree)
    assert tree.xpath("//*[@id='s2_log']/*[contains(name(), 'Ref')]/@ref") == [
        "s2_creator",
        "s2_owner",
    ]


def test_a_merger_can_be_merged_again(merged, examples, steel, official_xsd):
    first = merged(examples, name="first.maiml")
    tree = etree.parse(merged(Path(first), steel))
    official_xsd.assertValid(tree)
    assert len(tree.findall("{*}document/{*}chain/{*}chain")) >= 4


def test_a_run_keeps_what_its_own_document_said(merged, lake_of, examples):
    def own(name, operator):
        xml = (examples / name).read_text(encoding="utf-8")
        stated = (
            '<property xmlns:c="https://w3id.org/maiml-rdf/concept#" xsi:type="stringType"'
            f' key="c:Operator"><value>{operator}</value></property>'
        )
        return re.sub("<resultsRef [^>]*>", "", xml).replace("<creator ", f"{stated}<creator ", 1)

    def rows(*sources):
        return sorted(lake_of(*sources).table("vendor", "instrument", "time", "Operator").rows)

    first, second, third = (
        own(f"{name}.maiml", name) for name in ("aoba-steel", "borealis-steel", "cassia-brass")
    )
    both = merged(first, second, name="both.maiml")
    assert rows(both) == rows(first, second)
    assert rows(merged(both, third)) == rows(first, second, third)
