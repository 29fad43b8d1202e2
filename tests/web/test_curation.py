import io
import random
import re
import shutil
from urllib.parse import parse_qs, urlsplit

import pytest

from maiml_rdf import Lake
from tests.documents import document, prop
from tests.web.reading import link_to, parsed, rows, words

WITHOUT_SCRIPT = {"Origin": "http://localhost"}
OURS = WITHOUT_SCRIPT | {"Accept": "application/json"}
DECISION = {"action": "accept", "term": "aoba:GrainSize", "target": "WorkingDistance"}
KEYS = (
    prop("v:Gap", 4, units="mm")
    + prop("v:Span", 5, units="mm")
    + prop("v:Draw", 2, units="nanoamp")
    + prop("v:Dwell", 30)
    + prop("v:Gas", 2, "int")
    + prop("v:Tube", None, "propertyList", prop("v:Value", 50, units="kV"))
    + prop("v:Stage", None, "propertyList", prop("v:Value", 9, units="mm"))
)


@pytest.fixture
def curator(client_with):
    return client_with({"a.maiml": document(KEYS)}, curate=True)


def post(client, action, status=200, **fields):
    reply = client.post("/curation/decisions", data=fields | {"action": action}, headers=OURS)
    assert reply.status_code == status, reply.text
    return reply.json


def queue(client, address="/curation"):
    return parsed(client.get(address)).xpath("//article/@aria-label")


def listed(client, address="/curation/decisions"):
    return [words(line) for line in parsed(client.get(address)).find_class("said")]


def decisions_in(lake):
    return (lake / "thesaurus" / "mappings.sssom.tsv").read_bytes()


def test_it_writes_what_the_command_line_writes(client_for, own_lake, tmp_path, cli):
    twin = shutil.copytree(own_lake, tmp_path / "twin")
    client = client_for(own_lake, curate=True)
    for action, command in ("accept", "map"), ("reject", "reject"), ("undo", "unmap"):
        before = decisions_in(own_lake)
        reply = post(client, **DECISION | {"action": action})
        assert reply["name"] == "mc:WorkingDistance"
        cli("terms", command, DECISION["term"], DECISION["target"], "--lake", twin)
        assert before != decisions_in(own_lake) == decisions_in(twin)


def test_a_decision_holds_at_once_and_needs_no_script(client_for, own_lake):
    client = client_for(own_lake, curate=True)

    def send(**fields):
        data, headers = DECISION | fields, WITHOUT_SCRIPT
        return client.post("/curation/decisions", data=data, headers=headers, follow_redirects=True)

    assert "GrainSize" in queue(client)
    refused = parsed(send(target="TubeVoltage", back="/curation?words=grain"))
    assert "is given in um, but mc:TubeVoltage is Voltage" in words(
        refused.find_class("problem")[0]
    )
    assert "Recorded: aoba:GrainSize exactMatch mc:WorkingDistance" in words(parsed(send()))
    assert "GrainSize" not in queue(client)
    assert "23.5" in client.get("/search?concept=WorkingDistance&unit=um").text


@pytest.mark.parametrize("back", ["https://elsewhere.example/x", "//elsewhere.example", "/\\x"])
def test_the_way_back_stays_on_this_server(curator, back):
    way = post(curator, "skip", term="Gap", back=back)["next"]
    assert way in ("/x", "/")


@pytest.mark.parametrize(
    ("curate", "headers", "changes", "status"),
    [
        (False, OURS, {}, 403),
        (True, {}, {}, 403),
        (True, OURS, {"target": "AcceleratingVoltage"}, 409),
        (True, OURS, {"target": "NoSuchConcept"}, 400),
        (True, OURS, {"target": "aoba:Nonsense"}, 400),
        (True, OURS, {"target": " "}, 400),
        (True, OURS, {"match": "close", "unit": "mm"}, 400),
        (True, OURS, {"action": "undo"}, 400),
        (True, OURS, {"action": "undo", "target": ""}, 400),
        (True, OURS, {"action": "accept-many"}, 400),
        (True, OURS, {"action": "import"}, 400),
        (True, OURS, {"action": "skip", "under": "aoba:WD"}, 400),
    ],
)
def test_a_refused_decision_changes_nothing(client_for, own_lake, curate, headers, changes, status):
    before = decisions_in(own_lake)
    client = client_for(own_lake, curate=curate)
    reply = client.post("/curation/decisions", data=DECISION | changes, headers=headers)
    assert (reply.status_code, decisions_in(own_lake)) == (status, before)
    assert not re.search("`| --", reply.text)


def test_without_curate_the_evidence_is_shown_but_no_button(client):
    for path in "?all", "/accept", "/units", "/decisions", "/exchange":
        page = parsed(client.get(f"/curation{path}"))
        assert "This server is read-only" in words(page)
        assert not page.xpath("//button[@name='action']")
    first = words(parsed(client.get("/curation")).find_class("term")[0])
    assert all(said in first for said in ("GrainSize", "2 files", "Mean grain size", "23.5", "um"))


def test_a_term_matched_to_an_unmapped_one_stays_in_the_queue(curator):
    post(curator, "accept", term="Gap", target="Span")
    assert {"Gap", "Span"} <= set(queue(curator))
    post(curator, "accept", term="Span", target="WorkingDistance")
    assert not {"Gap", "Span"} & set(queue(curator))


@pytest.mark.parametrize(
    ("term", "match", "warning"),
    [
        ("Draw", "exact", "its unit nanoamp is not known"),
        ("Gap", "close", "is given in mm, but mc:TubeVoltage is Voltage"),
        ("Dwell", "exact", "the files give it no unit"),
    ],
)
def test_a_doubtful_unit_is_warned_of(curator, term, match, warning):
    (note,) = post(curator, "accept", term=term, target="TubeVoltage", match=match)["notes"]
    assert warning in note
    assert not re.search("`|--", note)


def test_conditions_codes_and_units_reach_the_answers(curator, tmp_path):
    post(curator, "accept", term="Value", target="TubeVoltage", under="Tube")
    assert "Value" in queue(curator)
    post(curator, "accept", term="Dwell", target="LiveTime", unit="ms")
    post(curator, "accept", term="Gas", target="CarrierGas")
    post(curator, "map-value", term="Gas", value="2", target="helium")
    post(curator, "add-unit", spelling="nanoamp", unit="nA")
    post(curator, "accept", term="Draw", target="ProbeCurrent")
    with Lake(tmp_path / "made") as lake:
        table = lake.table(["TubeVoltage:V", "LiveTime:s", "CarrierGas", "ProbeCurrent:pA"])
    assert list(table.rows[0][-4:]) == [50000, 0.03, "He", 2000]
    (use,) = rows(parsed(curator.get("/concept?name=TubeVoltage")), "terms")
    assert use[1:5] == ["Value", "exact under Tube", "kV", "50"]
    assert "“nanoamp” is read as nA" in words(parsed(curator.get("/curation/units")))


def test_undo_takes_back_one_row_of_a_pair_and_only_once(curator):
    pair = {"term": "Gap", "target": "WorkingDistance"}
    post(curator, "reject", **pair)
    close = post(curator, "accept", match="close", **pair)["decision"]
    assert post(curator, "accept", match="close", **pair)["decision"] is None
    post(curator, "undo", decision=close)
    assert "is already undone" in post(curator, "undo", 400, decision=close)["message"]
    (standing,) = listed(curator, "/curation/decisions?standing")
    assert "Gap Not exactMatch" in standing


def test_decisions_are_newest_first_and_filtered(curator):
    for term in "Span", "Dwell", "Gap":
        post(curator, "skip", term=term, comment=f"no {term} here")
    assert [line.split(":")[1].split()[0] for line in listed(curator)] == ["Gap", "Dwell", "Span"]
    assert len(listed(curator, "/curation/decisions?words=dwell")) == 1


def test_next_goes_on_with_the_first_unseen_term(client_with):
    names = [f"Key{number:03}" for number in range(120)]
    client = client_with(
        {"a.maiml": document("".join(prop(f"v:{n}", 1) for n in names))}, curate=True
    )
    following = link_to(parsed(client.get("/curation")), "Next")
    for name in names[45:50]:
        post(client, "skip", term=name)
    assert queue(client, following) == names[50:100]
    previous = link_to(parsed(client.get(following)), "Previous")
    assert queue(client, previous)[:45] == names[:45]
    assert queue(client, "/curation?page=3") == names[105:]


def test_only_the_ticked_suggestions_are_accepted_as_one_decision(client_with):
    keys = prop("v:AcceleratingVoltage", 5, units="kV") + prop("v:WorkingDistance", 9, units="mm")
    client = client_with({"a.maiml": document(keys + prop("v:Magnification", 500))}, curate=True)
    pairs = parsed(client.get("/curation/accept?min_confidence=0.5")).xpath(
        "//*[@name='pair']/@value"
    )
    ticked = [pair for pair in pairs if "Magnification" not in pair]
    assert (len(pairs), len(ticked)) == (3, 2)
    decision = post(client, "accept-many", pair=ticked, min_confidence=0.5)["decision"]
    assert queue(client) == ["Magnification"]
    assert len(listed(client, "/curation/decisions?words=WorkingDistance")) == 1
    post(client, "accept-many", 400, pair=ticked, min_confidence=0.5)
    post(client, "undo", decision=decision)
    assert len(queue(client)) == 3


def test_concepts_are_a_tree_in_which_a_new_one_takes_its_place(curator):
    fields = {"name": "PurgeTime", "broader": "LiveTime", "quantity_kind": "Time"}
    following = post(curator, "add-concept", other_labels="flush time\r\n", **fields)["next"]
    post(curator, "accept", term="Dwell", target="flush time", unit="s")
    assert rows(parsed(curator.get(following)), "terms")[0][1:3] == ["Dwell", "exact in s"]
    for address in "/concepts?words=flush", "/concepts?used":
        (leaf,) = parsed(curator.get(address)).xpath("//*[@class='tree']//li[not(details)]")
        above = leaf.xpath("ancestor::details[@open]/summary")
        assert words(leaf) == "PurgeTime 1 term"
        assert words(above[-1]).startswith("live time")
        assert all(words(line).endswith("1 term") for line in above)
    with Lake() as lake:
        shipped = {concept.iri for concept in lake.thesaurus.concepts()}
    links = parsed(curator.get("/concepts")).xpath("//*[@class='tree']//a/@href")
    assert {parse_qs(urlsplit(link).query)["name"][0] for link in links} > shipped


def test_undoing_a_new_concept_on_its_own_page_leads_to_the_tree(curator):
    added = post(curator, "add-concept", name="PurgeTime")
    post(curator, "undo", decision=added["decision"], leave="on")
    page = parsed(curator.get(added["next"], follow_redirects=True))
    assert "Undone: added the concept lab:PurgeTime" in words(page)
    assert curator.get(added["next"]).status_code == 404


def test_a_technique_is_given_to_a_document_on_its_page(curator):
    runs = link_to(parsed(curator.get("/concept?name=XRF")), "Show its runs")
    assert rows(parsed(curator.get(runs)), "table") == []
    post(curator, "accept", term="urn:uuid:00000000-0000-4000-8000-000000000000", target="XRF")
    assert len(rows(parsed(curator.get(runs)), "table")) == 1


def test_editing_a_concept_changes_only_the_fields_that_were_changed(curator, tmp_path):
    post(curator, "add-concept", name="PurgeTime", definition="Old.", other_labels="a\nb")
    page = parsed(curator.get("/concept?name=PurgeTime"))
    (form,) = page.xpath("//form[.//button[@value='edit-concept']]")
    with Lake(tmp_path / "made") as lake:
        lake.thesaurus.edit_concept("PurgeTime", definition="By another curator.")
        fields = dict(form.form_values()) | {"japanese_label": "パージ時間", "other_labels": "b\nc"}
        post(curator, "edit-concept", **fields)
        concept = lake.thesaurus.concept("パージ時間")
    assert (concept.definition, set(concept.other_labels)) == ("By another curator.", {"b", "c"})
    post(curator, "deprecate", name="PurgeTime", replaced_by="LiveTime")
    assert "It is deprecated" in words(parsed(curator.get("/concept?name=lab:PurgeTime")))


def test_an_export_is_imported_again_and_a_bad_file_is_named(curator):
    decision = post(curator, "accept", term="Dwell", target="LiveTime", unit="s")["decision"]
    exported = curator.get(link_to(parsed(curator.get("/curation/exchange")), "SSSOM")).data
    post(curator, "undo", decision=decision)
    reply = post(curator, "import", file=(io.BytesIO(exported), "ours.sssom.tsv"))
    assert "imported 1 mapping" in reply["message"]
    assert "Dwell" not in queue(curator)
    reply = post(curator, "import", 400, file=(io.BytesIO(b"oops"), "theirs.ttl"))
    assert "\ntheirs.ttl:1: is not valid Turtle" in reply["message"]


def after(model, action, term, target, match):
    """The rows that one decision leaves, each as term, match, target and whether it is denied."""
    if action == "skip":
        return model | {(term, "exact", "NoTermFound", False)}
    same = {row for row in model if row[:3] == (term, match, target)}
    if action == "reject":
        return model - same | {(term, match, target, True)}
    replaced = {r for r in model if r[0] == term and r[2] in (target, "NoTermFound") and not r[3]}
    return model - same - replaced | {(term, match, target, False)}


@pytest.mark.parametrize("seed", range(3))
def test_sequences_of_decisions_agree_with_a_model(curator, tmp_path, seed):
    choose = random.Random(seed).choice
    table = tmp_path / "made" / "thesaurus" / "mappings.sssom.tsv"

    def on_disk():
        lines = table.read_text("utf-8").splitlines() if table.exists() else []
        header, *cells = [line.split("\t") for line in lines if line[0] != "#"] or [[]]
        return [{k: v for k, v in zip(header, row, strict=False) if v} for row in cells]

    def claim(row):
        term, match, target = (
            row[f"{n}_id"].split(":")[1] for n in ("subject", "predicate", "object")
        )
        return term, match.removesuffix("Match"), target, "predicate_modifier" in row

    model, earlier = set(), []
    for number in range(30):
        action = choose(["accept", "accept", "accept", "reject", "reject", "skip", "undo", "undo"])
        term, target = choose(["Gap", "Span"]), choose(["WorkingDistance", "ColumnLength"])
        match = choose(["exact", "exact", "close", "related"])
        if action == "undo" and earlier:
            decision, model, cells = earlier.pop()
            post(curator, "undo", decision=decision)
            assert on_disk() == cells
        elif action != "undo":
            means = {r[2] for r in model if r[:2] == (term, "exact") and not r[3]} - {"NoTermFound"}
            fields = {"term": term, "target": target, "match": match, "comment": f"step {number}"}
            if action == "accept" and match == "exact" and means - {target}:
                post(curator, action, 409, **fields)
            elif action == "skip" and means and (term, "exact", "NoTermFound", False) not in model:
                post(curator, action, 400, **fields)
            else:
                before = model, on_disk()
                earlier.append((post(curator, action, **fields)["decision"], *before))
                model = after(model, action, term, target, match)
        assert sorted(map(claim, on_disk())) == sorted(model), (number, action)
    for decision, _, cells in reversed(earlier):
        post(curator, "undo", decision=decision)
        assert on_disk() == cells
    assert on_disk() == []
