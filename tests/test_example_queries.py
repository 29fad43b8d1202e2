"""Each example query against an answer worked out from the XML, with no SPARQL and no graph."""

import re
import zipfile
from collections import Counter, defaultdict
from datetime import datetime

import pytest
from lxml import etree

from maiml_rdf import Lake
from tests.documents import EXAMPLES

QUERIES = sorted((EXAMPLES / "queries").glob("*.rq"))
MADE_UP = sorted([*(EXAMPLES / "lake").glob("*.maiml"), *(EXAMPLES / "provenance").glob("*.maiml")])
BRONZE = {
    "ingot": "urn:uuid:90a0866a-2da3-4048-8203-e60e87f76c4f",
    "annealed": "urn:uuid:88e327c7-4087-4235-ab34-40913eded7cf",
    "coded": "urn:uuid:ae7de41e-6e0d-4362-999b-2a1d6898ed90",
    "coated": "urn:uuid:1a927001-1b8b-4b6d-959d-52e068b44616",
}
NEED_REAL_FILES = ("attachments", "peaks-in-a-window")
ANSWERS = {}


def answer(function):
    ANSWERS[function.__name__.replace("_", "-")] = function
    return function


def is_real(files):
    return "XRF.maiml.zip" in files


def text(element, path):
    return element.findtext("/".join(f"{{*}}{step}" for step in path.split("/")))


def name(element):
    return text(element, "name").rpartition(":")[2]


def every(files, tag):
    return [(file, element) for file, root in files.items() for element in root.iter(f"{{*}}{tag}")]


def referred(element, link=None):
    reference = element if link is None else element.find(f"{{*}}{link}")
    return element.xpath("//*[@id = $id]", id=reference.get("ref"))[0]


def keyed(element, key):
    return [each for each in element.iter() if each.get("key") == key]


def items(container):
    return " ".join(value.text or "" for value in container.findall("{*}value")).split()


@answer
def accelerating_voltage(files):
    return [
        ("aoba-steel.maiml", "Steel coupon 7", "AccVoltage", 5, "kV", 5000),
        ("aoba-alumina.maiml", "Alumina pellet 2", "AccVoltage", 15, "kV", 15000),
        ("borealis-steel.maiml", "Steel coupon 7", "EHT", 20000, "V", 20000),
        ("cassia-brass.maiml", "Brass fitting 1", "加速電圧", 25, "kV", 25000),
        ("lab-a-imaging.maiml", "Sample X, coated", "AccVoltage", 10, "kV", 10000),
        ("lab-b-composition.maiml", "Sample X", "加速電圧", 30, "kV", 30000),
        ("lab-b-composition.maiml", "Sample X", "加速電圧", 20, "kV", 20000),
    ]


@answer
def attachments(files):
    cited = [
        (file, each.getparent(), text(each, "uri")) for file, each in every(files, "insertion")
    ]
    return [(file, at.get("id"), uri) for file, at, uri in cited if at.tag.endswith("}result")]


@answer
def defaults_in_force(files):
    return [
        ("aoba-alumina.maiml", "AccVoltage", 15, "kV"),
        ("aoba-steel.maiml", "WD", 10, "mm"),
        ("cassia-brass.maiml", "有効時間", 60000, "msec"),
    ]


@answer
def faults(files):
    return [("revised.maiml", "dangling-reference", 2)]


@answer
def instruments(files):
    holders = defaultdict(set)
    for file, creator in every(files, "creator"):
        instrument, vendor = referred(creator, "instrumentRef"), referred(creator, "vendorRef")
        holders[text(instrument, "uuid"), name(instrument), name(vendor)].add(file)
    return [(model, maker, len(found)) for (_, model, maker), found in holders.items()]


@answer
def links_between_files(files):
    by_uuid = {text(root, "document/uuid"): file for file, root in files.items()}
    return [
        (file, verb, f"urn:uuid:{text(link, 'uuid')}", by_uuid.get(text(link, "uuid")))
        for tag, verb in (("chain", "builds on"), ("parent", "revises"))
        for file, link in every(files, tag)
    ]


@answer
def long_lists(files):
    lists = [(file, each, items(each)) for file, each in every(files, "content")]
    return [
        (file, each.get("key").rpartition(":")[2], len(found), *extremes(map(float, found)))
        for file, each, found in lists
        if len(found) >= 100
    ]


def extremes(numbers):
    numbers = list(numbers)
    return min(numbers), max(numbers)


@answer
def major_elements(files):
    weights = keyed(files["XRF.maiml.zip"].find("{*}data"), "weight") if is_real(files) else []
    groups = [each.getparent() for each in weights]
    measured = [
        ("XRF.maiml.zip", items(keyed(group, "chemicalFormula")[0])[0], float(percent) / 100)
        for group in groups
        for percent in items(keyed(group, "weight")[0])
    ]
    return [
        *(row for row in measured if row[2] > 0.1),
        *(("borealis-steel.maiml", *pair) for pair in (("Fe", 0.712), ("Cr", 0.183))),
        *(("cassia-brass.maiml", *pair) for pair in (("Cu", 0.615), ("Zn", 0.355))),
        *(("lab-b-composition.maiml", *pair) for pair in (("Cu", 0.881), ("Sn", 0.119))),
    ]


@answer
def operations_in_a_period(files):
    rows = []
    for file, event in every(files, "event"):
        stated = {each.get("key"): text(each, "value") for each in event.findall("{*}property")}
        time = datetime.fromisoformat(stated["time:timestamp"])
        if (time.year, time.month) == (2025, 7) and stated["lifecycle:transition"] != "start":
            instrument = referred(referred(event, "creatorRef"), "instrumentRef")
            names = map(name, (referred(event), referred(event, "ownerRef"), instrument))
            rows.append((time, *names, file))
    return rows


@answer
def peaks_in_a_window(files):
    if not is_real(files):
        return []
    data = files["GC-MS.maiml.zip"].find("{*}data")
    times, areas = (keyed(data, f"gcmsPeakTable{key}")[0] for key in ("RetentionTime", "Area"))
    assert times.get("units") == "msec"
    peaks = zip(items(times), items(areas), strict=True)
    return [
        ("GC-MS.maiml.zip", int(t) / 1000, int(a)) for t, a in peaks if 120e3 <= int(t) <= 420e3
    ]


@answer
def samples_in_several_files(files):
    held = {(text(material, "uuid"), file) for file, material in every(files, "material")}
    return [(f"urn:uuid:{u}", n) for u, n in Counter(u for u, _ in held).items() if n > 1]


@answer
def samples_made_from_samples(files):
    return [
        (BRONZE["ingot"], "doAnneal", BRONZE["annealed"], "in-house-preparation.maiml"),
        (BRONZE["annealed"], "doRelabel", BRONZE["coded"], "in-house-request.maiml"),
        (BRONZE["coded"], "doCoat", BRONZE["coated"], "lab-a-imaging.maiml"),
    ]


@answer
def uncertainties(files):
    return [
        ("aoba-steel.maiml", "GrainSize", 23.5, "um", 100 * 1.8 / 23.5),
        ("aoba-alumina.maiml", "GrainSize", 1.9, "um", 100 * 0.3 / 1.9),
    ]


@answer
def unfinished_operations(files):
    return [("lab-b-composition.maiml", "doAcquire", "ate_abort")]


@answer
def vendors_words(files):
    borealis = "https://w3id.org/maiml-rdf/vendor/23bc7723-fa8c-4808-a79d-9b2bc0c60dce#"
    return [
        ("accelerating voltage", "https://aoba.example/terms#AccVoltage"),
        ("accelerating voltage", f"{borealis}EHT"),
        ("accelerating voltage", "https://cassia.example/ns/加速電圧"),
        ("probe current", "https://cassia.example/ns/照射電流"),
    ]


@answer
def working_distance_by_instrument(files):
    return [
        ("AS-700", 2, 8.5, 10),
        ("AS-900", 1, 9, 9),
        ("CX-30", 1, 15, 15),
        ("Polar-9", 1, 12, 12),
    ]


@pytest.fixture(scope="module")
def made_up(tmp_path_factory):
    revised = tmp_path_factory.mktemp("queries") / "revised.maiml"
    revised.write_text(
        """<maiml xmlns="http://www.maiml.org/schemas" version="1.0" xsi:type="maimlRootType"
        xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><document id="d">
        <uuid>11111111-1111-4111-8111-111111111111</uuid>
        <parent><uuid>22222222-2222-4222-8222-222222222222</uuid><hash>AAAA</hash></parent>
        </document><data id="a"><results id="r"><result id="x" ref="gone"/>
        <result id="y" ref="gone"/></results></data></maiml>"""
    )
    return [*MADE_UP, revised]


@pytest.fixture(scope="module", params=["made-up", "real"])
def paths(request, made_up):
    if request.param == "made-up":
        return made_up
    folder = request.getfixturevalue("real_data") / "maiml"
    return [*made_up, folder / "XRF.maiml.zip", folder / "GC-MS.maiml.zip"]


@pytest.fixture(scope="module")
def files(paths):
    def xml(path):
        if path.suffix != ".zip":
            return path.read_bytes()
        with zipfile.ZipFile(path) as bundle:
            members = (each for each in bundle.infolist() if each.filename.endswith(".maiml"))
            return bundle.read(max(members, key=lambda member: member.file_size))

    return {
        path.name: etree.fromstring(xml(path), etree.XMLParser(huge_tree=True)) for path in paths
    }


@pytest.fixture(scope="module")
def lake(paths):
    with Lake(thesaurus=EXAMPLES / "thesaurus") as lake:
        assert lake.ingest(paths).added == len(paths)
        yield lake


def plain(rows):
    def cell(value):
        value = value.toPython() if hasattr(value, "toPython") else value
        if isinstance(value, str | datetime) or value is None:
            return value
        return float(f"{float(value):.12g}")

    return Counter(tuple(map(cell, row)) for row in rows)


@pytest.mark.parametrize("query", QUERIES, ids=lambda path: path.stem)
def test_a_query_gives_the_answer_worked_out_without_it(query, lake, files):
    expected = ANSWERS[query.stem](files)
    assert expected or (query.stem in NEED_REAL_FILES and not is_real(files))
    assert plain(lake.query(query.read_text("utf-8"))) == plain(expected)


def test_there_are_twelve_or_more_and_each_begins_with_its_question():
    assert len(QUERIES) >= 12
    assert {query.stem for query in QUERIES} == set(ANSWERS)
    for query in QUERIES:
        assert re.fullmatch(r"# [A-Z].*\?", query.read_text("utf-8").splitlines()[0])
