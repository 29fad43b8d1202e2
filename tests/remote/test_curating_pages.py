"""The workbench's curation pages, on a lake that a server holds."""

from maiml_rdf import Lake
from maiml_rdf.web.application import create_app
from maiml_rdf.web.settings import Settings
from tests.documents import document, prop
from tests.remote.servers import emptied


def test_undo_takes_back_the_pages_decision_and_not_a_later_curators(oxigraph, tmp_path):
    url, path = emptied(oxigraph), tmp_path / "a.maiml"
    path.write_bytes(document(prop("v:hv", 15, units="kV") + prop("v:gap", 4, units="mm")))
    client = create_app(Settings(url, "lake", tmp_path / "scratch", curate=True)).test_client()

    def post(**fields):
        headers = {"Origin": "http://localhost", "Accept": "application/json"}
        return client.post("/curation/decisions", data=fields, headers=headers).json

    with Lake(url) as lake:
        lake.ingest(path)
        decision = post(action="accept", term="hv", target="TubeVoltage")["decision"]
        assert "<h3>hv" not in client.get("/curation").text
        lake.thesaurus.map("gap", "WorkingDistance")
        post(action="undo", decision=decision)
        assert [term.name for term in lake.thesaurus.terms(unmapped=True)] == ["hv"]
    assert "<h3>hv" in client.get("/curation").text
