import shutil

import pytest

from tests.web.reading import parsed, rows, words

OURS = {"Origin": "http://localhost", "Accept": "application/json"}
DECISION = {"action": "accept", "term": "aoba:GrainSize", "target": "WorkingDistance"}


def decisions_in(lake):
    return (lake / "thesaurus" / "mappings.sssom.tsv").read_bytes()


def test_it_writes_what_the_command_line_writes(client_for, own_lake, tmp_path, cli):
    twin = shutil.copytree(own_lake, tmp_path / "twin")
    client = client_for(own_lake, curate=True)
    for action, command in ("accept", "map"), ("reject", "reject"), ("undo", "unmap"):
        before = decisions_in(own_lake)
        reply = client.post("/curation/decisions", data=DECISION | {"action": action}, headers=OURS)
        assert reply.status_code == 200
        cli("terms", command, DECISION["term"], DECISION["target"], "--lake", twin)
        assert before != decisions_in(own_lake) == decisions_in(twin)


def test_a_decision_holds_at_once_and_needs_no_script(client_for, own_lake):
    client = client_for(own_lake, curate=True)
    assert "<h3>GrainSize" in client.get("/curation").text
    headers = {"Origin": OURS["Origin"]}
    reply = client.post(
        "/curation/decisions", data=DECISION, headers=headers, follow_redirects=True
    )
    assert rows(parsed(reply), "main")[0][:3] == ["aoba:GrainSize", "exact", "mc:WorkingDistance"]
    assert "<h3>GrainSize" not in client.get("/curation").text
    assert "23.5" in client.get("/search?concept=WorkingDistance&unit=um").text


@pytest.mark.parametrize(
    ("curate", "headers", "changes", "status"),
    [
        (False, OURS, {}, 403),
        (True, {}, {}, 403),
        (True, OURS, {"target": "AcceleratingVoltage"}, 409),
        (True, OURS, {"target": "NoSuchConcept"}, 400),
        (True, OURS, {"action": "undo"}, 400),
    ],
)
def test_a_refused_decision_changes_nothing(client_for, own_lake, curate, headers, changes, status):
    before = decisions_in(own_lake)
    client = client_for(own_lake, curate=curate)
    reply = client.post("/curation/decisions", data=DECISION | changes, headers=headers)
    assert (reply.status_code, decisions_in(own_lake)) == (status, before)


def test_without_curate_the_evidence_is_shown_but_no_button(client):
    page = parsed(client.get("/curation"))
    assert "--curate" in words(page)
    assert not page.xpath("//button[@name='action']")
    first = words(page.find_class("term")[0])
    assert all(said in first for said in ("GrainSize", "2 files", "Mean grain size", "23.5", "um"))
