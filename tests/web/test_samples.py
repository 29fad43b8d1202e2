"""The page of a sample, and two runs compared."""

import numpy as np
import pytest

from maiml_rdf import Lake
from tests.documents import EXAMPLES, column, document, prop
from tests.web.reading import link_to, meaning, parsed, rows, spots, words


def open_sample(client, name):
    return parsed(client.get(link_to(parsed(client.get("/samples")), name)))


def compared(client, tmp_path, **choices):
    with Lake(tmp_path / "made") as lake:
        runs = [run.iri for run in lake.runs()]
    return parsed(client.get("/compare", query_string={"run": runs, **choices}))


def spectrum(x, y, number, x_unit, y_unit, concept="XRayEnergy", more=""):
    lists = column(f"v:{concept}", x, units=x_unit) + column("v:Intensity", y, units=y_unit)
    return meaning(document(lists + more, number=number))


def test_a_sample_has_its_names_results_files_and_history(client_for, own_lake):
    with Lake(own_lake) as lake:
        lake.ingest((EXAMPLES / "provenance").glob("*.maiml"))
    page = open_sample(client_for(own_lake), "Sample X")
    assert "ae7de41e-6e0d-4362-999b-2a1d6898ed90" in words(page.get_element_by_id("names"))
    assert rows(page, "results") == [["Cu", "88.1"], ["Sn", "11.9"]]
    assert [row[0] for row in rows(page, "files")] == [
        "in-house-request.maiml",
        "lab-a-imaging.maiml",
        "lab-b-composition.maiml",
    ]
    steps = rows(page, "history")
    assert [step[1] for step in steps[:2]] == ["Anneal", "Relabel"]
    assert [step[0][:10] for step in steps] == sorted(step[0][:10] for step in steps)
    assert "Bronze ingot 12" in words(page.find_class("lineage")[0])


def test_a_link_between_samples_shows_at_once(client_for, own_lake):
    client = client_for(own_lake)
    address = link_to(parsed(client.get("/samples")), "Alumina pellet 2")
    with Lake(own_lake) as lake:
        lake.link_samples(address.rpartition("/")[2], "33a28bc4")
    for each in address, "/samples/33a28bc4-f582-4ca7-acf8-8281c79576ca":
        page = parsed(client.get(each))
        assert [row[0] for row in rows(page, "files")] == [
            "aoba-alumina.maiml",
            "cassia-brass.maiml",
        ]
        assert "Alumina pellet 2 · Brass fitting 1" in words(page.get_element_by_id("names"))


def test_the_results_and_history_of_a_sample_in_many_files_are_fetched_later(client_with):
    original = (EXAMPLES / "lake" / "aoba-steel.maiml").read_bytes()
    client = client_with({f"{n}.maiml": original.replace(b"23.5", b"%d" % n) for n in range(7)})
    page = parsed(client.get("/samples/b86262f9-bc89-4590-bb31-dfa5a4ee870d"))
    results, history = page.xpath("//*[@data-later]")
    sizes = rows(page, "results") + rows(
        parsed(client.get(results.get("data-later"))), results.get("id")
    )
    assert sorted(row[1] for row in sizes if row[0] == "GrainSize") == list("0123456")
    assert len(rows(parsed(client.get(history.get("data-later"))), history.get("id"))) == 7


def test_two_runs_of_a_sample_are_compared_in_one_unit(client):
    choice = parsed(client.get(link_to(open_sample(client, "Steel coupon 7"), "Compare…")))
    page = parsed(client.get(link_to(choice, "Compare")))
    assert rows(page, "runs")[0] == ["File", "aoba-steel.maiml", "borealis-steel.maiml"]
    assert ["AcceleratingVoltage [kV]", "5", "20"] in rows(page, "differences")
    assert ["MassFraction[Fe] [wt%]", "", "71.2"] in rows(page, "only-one")
    assert "SampleName" not in words(page)


def test_spectra_in_other_units_share_one_plot(client_with, tmp_path):
    near = [prop("v:Gain", text) for text in ("1.234567891", "1.234567892")]
    client = client_with(
        {
            "a.maiml": spectrum("1 2 3 4 5", "0 0 10 0 0", 1, "keV", "counts", more=near[0]),
            "b.maiml": spectrum(
                "1e3 2e3 3e3 4e3 5e3", "0 0 5 0 0", 2, "eV", "counts", more=near[1]
            ),
        }
    )
    page = compared(client, tmp_path)
    first, second = (spots(each.get("d")) for each in page.find_class("trace"))
    assert list(first[:, 0]) == list(second[:, 0])
    assert np.ptp(first[:, 1]) == pytest.approx(2 * np.ptp(second[:, 1]), abs=0.2)
    assert ["Gain", "1.234567891", "1.234567892"] in rows(page, "differences")
    first, second = compared(client, tmp_path, share="on").find_class("trace")
    assert first.get("d") == second.get("d")


@pytest.mark.parametrize(
    ("concept", "y_unit", "said", "traces"),
    [
        ("Wavenumber", "V", "each is scaled to its highest point", 2),
        ("RamanShift", "counts", "cannot be drawn on one axis", 0),
    ],
)
def test_what_is_not_one_quantity_gets_no_common_scale(
    client_with, tmp_path, concept, y_unit, said, traces
):
    one = spectrum("1 2 3 4 5", "1 2 3 2 1", 1, "1/cm", "counts", "Wavenumber")
    other = spectrum("1 2 3 4 5", "1 2 3 2 1", 2, "1/cm", y_unit, concept)
    page = compared(client_with({"a.maiml": one, "b.maiml": other}), tmp_path)
    assert said in words(page)
    assert len(page.find_class("trace")) == traces


def test_a_wrong_choice_of_runs_or_sample_is_explained(client):
    runs = parsed(client.get("/search?concept=SampleName")).xpath("//input[@name='run']/@value")
    assert "4 were chosen" in words(parsed(client.get("/compare", query_string={"run": runs}), 400))
    assert "no such run" in words(parsed(client.get("/compare?run=none"), 404))
    assert "No run of this lake has that sample" in words(parsed(client.get("/samples/1"), 404))
