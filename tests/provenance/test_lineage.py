import itertools
import uuid

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from maiml_rdf import InputError, Lake
from maiml_rdf.answers.lineage.layout import Box, arrange
from maiml_rdf.store.holdings import Holdings
from tests.documents import EXAMPLES
from tests.provenance.processes import event, instance, process, results, run, uuid_for

OUTSOURCED = EXAMPLES / "provenance"
SAMPLE_X = "ae7de41e-6e0d-4362-999b-2a1d6898ed90"


@pytest.fixture(scope="module")
def lake():
    with Lake(thesaurus=EXAMPLES / "thesaurus") as lake:
        lake.ingest(OUTSOURCED, EXAMPLES / "lake")
        yield lake


@pytest.fixture
def lake_of(tmp_path):
    with Lake() as lake:

        def fill(**documents):
            for name, data in documents.items():
                (tmp_path / f"{name}.maiml").write_bytes(data)
            lake.ingest(tmp_path)
            return lake

        yield fill


def sentences(links):
    return {f"{later.name} {relation} {earlier.name}" for later, relation, earlier in links}


def preparation(stock, sample):
    made = results(
        "r",
        instance("material", stock, "stock"),
        instance("material", sample, "sample"),
    )
    return process(made, event("complete", "r", instruction="prepare"), name=stock + sample)


def test_guideline_10_2_1_a_sample_prepared_in_house_and_measured_by_two_labs(lake):
    lineage = lake.lineage(SAMPLE_X)
    assert [(o.name, o.lifecycle, *o.owners, *o.instruments) for o in lineage.operations] == [
        ("Anneal", "complete", "MaterialsLab", "Furnace-2"),
        ("Relabel", "complete", "MaterialsLab", "LabelPrinter"),
        ("Coat", "complete", "LabA", "AC-10"),
        ("Observe", "complete", "LabA", "AS-900"),
        ("Acquire", "ate_abort", "LabB", "CX-50"),
        ("Acquire", "complete", "LabB", "CX-50"),
        ("Quantify", "complete", "LabB", "CX-50"),
    ]
    assert lineage.operations[0].started == "2025-07-01T09:00:00+09:00"
    assert sentences(lineage.links) == {
        *("Anneal used Bronze ingot 12", "Anneal used HeatSchedule"),
        *("Annealed bronze 12-1 wasGeneratedBy Anneal", "Relabel used Annealed bronze 12-1"),
        *("Sample X wasGeneratedBy Relabel", "Coat used Sample X", "Acquire used Sample X"),
        *("Sample X, coated wasGeneratedBy Coat", "Observe used Sample X, coated"),
        *("Observe used Beam", "Grains wasGeneratedBy Observe", "Acquire used Beam"),
        *("Spectrum wasGeneratedBy Acquire", "Quantify used Spectrum"),
        "Composition wasGeneratedBy Quantify",
    }
    assert sentences(lineage.citations) == {
        "in-house-request.maiml wasDerivedFrom in-house-preparation.maiml",
        "lab-a-imaging.maiml wasDerivedFrom in-house-request.maiml",
        "lab-b-composition.maiml wasDerivedFrom in-house-request.maiml",
    }


def test_the_two_labs_alone_are_joined_and_reveal_nothing_of_the_preparation():
    with Lake() as lake:
        lake.ingest(OUTSOURCED.glob("lab-*"))
        lineage = lake.lineage(SAMPLE_X)
    assert {owner for each in lineage.operations for owner in each.owners} == {"LabA", "LabB"}
    assert "document 861e279e, not in the lake" in str(lineage)
    assert "ronze" not in str(lineage)


def test_a_result_leads_back_to_the_ingot_but_not_to_the_other_lab(lake):
    lineage = lake.lineage("2bc61027")
    assert [o.name for o in lineage.operations] == ["Anneal", "Relabel", "Acquire", "Quantify"]
    assert "Bronze ingot 12" in {entity.name for entity in lineage.entities}


def test_a_document_gives_the_links_between_files(lake):
    assert str(lake.lineage("861e279e")).splitlines()[1:] == [
        "├─ derived from in-house-preparation.maiml  (document fad764b4)",
        "├─ source of lab-a-imaging.maiml  (document e9e49496)",
        "└─ source of lab-b-composition.maiml  (document e902cbbc)",
    ]


@pytest.mark.parametrize(
    "spelling", [SAMPLE_X.upper(), f"urn:uuid:{SAMPLE_X}", f" {{{SAMPLE_X}}}", uuid.UUID(SAMPLE_X)]
)
def test_a_uuid_in_any_spelling(lake, spelling):
    assert lake.lineage(spelling).subjects[0].uuid == SAMPLE_X


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "not a UUID"), ('ae7de41e> } "', "not a UUID"), ("12345678", "is no material")],
)
def test_what_names_nothing_is_refused(lake, text, cause):
    with pytest.raises(InputError, match=cause):
        lake.lineage(text)


def test_the_start_of_two_uuids_is_refused(lake_of):
    first = uuid_for("sample1")
    twins = process(run(1) + run(2)).replace(uuid_for("sample2")[:8].encode(), first[:8].encode())
    with pytest.raises(InputError, match=f"several UUIDs.*{first}"):
        lake_of(twins=twins).lineage(first[:8])


def test_a_cycle_ends(lake_of):
    lineage = lake_of(one=preparation("a", "b"), two=preparation("b", "a")).lineage(uuid_for("a"))
    assert len(lineage.links) == 4
    assert str(lineage).count("as above") == 2
    assert lineage.to_svg().count("marker-end") == 4


def test_the_nil_uuid_joins_nothing(lake_of):
    nil = b"00000000-0000-0000-0000-000000000000"
    files = {s: preparation("x", s).replace(uuid_for("x").encode(), nil) for s in ("a", "b")}
    lineage = lake_of(**files).lineage(uuid_for("a"))
    assert [(e.uuid, e.files) for e in lineage.entities if e.name == "x"] == [(None, ("a.maiml",))]


def test_a_condition_and_a_result_with_one_uuid_stay_two_things(lake_of):
    twin = instance("condition", "setting", "none", same_as="data1")
    source = process(run(1).replace("<result ", f"{twin}<result "), event("complete", "r1"))
    lineage = lake_of(one=source).lineage(uuid_for("data1"))
    assert [subject.kind for subject in lineage.subjects] == ["condition", "result"]
    assert sentences(lineage.links) == {"data1 wasGeneratedBy measure", "measure used sample1"}


def test_a_lean_lake_gives_the_same(lake):
    with Lake(thesaurus=EXAMPLES / "thesaurus") as lean:
        lean.ingest(OUTSOURCED, EXAMPLES / "lake", lean=True)
        assert str(lean.lineage(SAMPLE_X)) == str(lake.lineage(SAMPLE_X))


def test_files_that_only_share_a_condition_or_a_source_are_not_read(lake_of, monkeypatch):
    chain = f'<chain id="c"><uuid>{uuid_for("plan")}</uuid></chain>'
    arcs = '<place id="set"/><arc id="a5" source="set" target="t2"/>'
    template = b'<conditionTemplate id="setT"><placeRef ref="set"/></conditionTemplate></protocol>'

    def measured(n):
        parts = ("material", f"sample{n}", "sample"), ("condition", "recipe", "set")
        data = results("r", *(instance(*part) for part in parts))
        made = process(data, event("complete", "r"), name=f"run{n}", links=chain, arcs=arcs)
        return made.replace(b"</protocol>", template)

    lake = lake_of(plan=process("", name="plan"), **{f"run{n}": measured(n) for n in range(4)})
    opened, entry = [], Holdings.entry
    monkeypatch.setattr(Holdings, "entry", lambda h, graph: opened.append(graph) or entry(h, graph))
    found = lake.lineage(uuid_for("sample1"))
    assert [len(each.files) for each in found.entities if each.kind == "condition"] == [4]
    assert sentences(found.citations) == {"run1.maiml wasDerivedFrom plan.maiml"}
    assert len(opened) == 2
    assert len(lake.lineage(uuid_for("recipe")).operations) == 4
    assert len(lake.lineage(uuid_for("plan")).links) == 4


def test_markup_in_a_name_stays_text_in_the_picture(lake_of):
    name = "<description>&lt;script&gt;alert(1)&lt;/script&gt; &amp; 試料</description>"
    source = process(results("r", instance("material", "s", "sample", inside=name)), event(None))
    picture = etree.fromstring(lake_of(one=source).lineage(uuid_for("s")).to_svg())
    assert "<script>alert(1)</script> & 試料" in [text.text for text in picture.iter("{*}text")]
    assert not list(picture.iter("{*}script"))


@given(st.sets(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=25))
def test_no_two_boxes_overlap_whatever_the_arrows(pairs):
    boxes = [Box(40 + 13 * number, 20 + number) for number in range(10)]
    arrows = [(boxes[a], boxes[b]) for a, b in sorted(pairs) if a != b]
    routes = arrange(boxes, arrows)
    assert [(route[0], route[-1]) for route in routes] == arrows
    assert all(route[0].y != route[-1].y for route in routes)
    for a, b in itertools.combinations({*boxes, *itertools.chain(*routes)}, 2):
        is_beside = abs(a.x - b.x) > (a.width + b.width) / 2
        assert is_beside or abs(a.y - b.y) > (a.height + b.height) / 2


def test_the_command_prints_the_tree_or_draws_by_extension(cli, lake, tmp_path):
    reading = ("--from", OUTSOURCED, "--thesaurus", EXAMPLES / "thesaurus")
    assert cli("lineage", SAMPLE_X, *reading).out == f"{lake.lineage(SAMPLE_X)}\n"
    assert cli("lineage", SAMPLE_X, *reading, "-o", tmp_path / "x.svg").status == 0
    assert (tmp_path / "x.svg").read_text("utf-8") == lake.lineage(SAMPLE_X).to_svg()
    refused = cli("lineage", SAMPLE_X, *reading, "-o", tmp_path / "x.png")
    assert (refused.status, (tmp_path / "x.png").exists()) == (2, False)


def test_the_picture_in_the_docs_is_the_one_that_is_drawn(lake):
    assert (OUTSOURCED / "lineage.svg").read_text("utf-8") == lake.lineage(SAMPLE_X).to_svg()
