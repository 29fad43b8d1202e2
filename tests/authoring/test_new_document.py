import uuid
import warnings
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from lxml import etree

from maiml_rdf import InputError, Lake, MaimlWarning, to_maiml, to_rdf, validate, verify
from maiml_rdf.authoring import NewDocument
from tests.documents import EXAMPLES
from tests.importers.output import Output

PREPARATION = EXAMPLES / "provenance" / "in-house-preparation.maiml"
PREFIX = "PREFIX maiml: <https://w3id.org/maiml-rdf/core#>"
PELLET = "88e327c7-4087-4235-ab34-40913eded7cf"


@pytest.fixture
def written(official_xsd):
    def read(document):
        root = etree.fromstring(document.to_bytes())
        official_xsd.assertValid(root)
        assert validate(document.to_bytes()).conforms
        return Output(root)

    return read


def test_plain_values_keep_their_types(written):
    document = NewDocument(owner="Materials Lab", namespace="https://works.example/terms#")
    document.add_run(
        "0012",
        material={"Grade": "304", "Supplier": "Acme", "Nothing": None},
        condition={"Accelerating voltage [kV]": np.float32(0.1), "Oven": {"Dry": True}},
        result={"Shift [eV]": np.array([1, 2]), "Hits": [3.5, None], "Names": ["a b", "c"]},
        time=datetime(2025, 4, 1, tzinfo=UTC),
        instrument="Scope 1",
    )
    output = written(document)
    assert (output["Grade"].type, output["Grade"].value) == ("string", "304")
    assert output.element.nsmap["lab"] == "https://works.example/terms#"
    assert output["AcceleratingVoltage"].quantity == (0.1, "kV")
    assert (output["Oven"]["Dry"].type, output.keyed("Nothing")) == ("boolean", [])
    assert (output["Shift"].numbers, output["Shift"].units) == ([1, 2], "eV")
    assert (output["Hits"].numbers, output["Names"].items) == ([3.5, None], ["a b", "c"])
    assert output["timestamp"].value == "2025-04-01T00:00:00+00:00"
    assert output.all("owner")[0].text("description") == "Materials Lab"


def test_a_dataframe_gives_a_run_for_each_row(written):
    frame = pd.DataFrame(
        {
            "Wetness [%]": [1.5, np.nan, 2],
            "Count X": pd.array([1, None, 3], "Int64"),
            "Seen": pd.to_datetime(["2025-04-01 09:00", None, "2025-04-02 10:00"]),
        },
        index=pd.Index(["A", "B", "A"], name="ID"),
    )
    document = NewDocument()
    samples = document.add_rows(frame, sample="ID", condition="Seen")
    assert document.add_run("B") == samples["B"]
    output = written(document)
    assert [each.text("uuid") for each in output.all("material")] == [samples[n] for n in "ABAB"]
    assert uuid.UUID(samples["A"]).version == 4
    assert (output.values("Wetness"), output.values("Count_X")) == (["1.5", "2"], ["1", "3"])
    assert output.values("Seen") == ["2025-04-01T09:00:00", "2025-04-02T10:00:00"]


def test_an_outsourcing_request_hides_the_sample_and_stays_traceable(written, tmp_path):
    request = NewDocument(owner="Materials Lab")
    request.chain(PREPARATION)
    coded = request.add_run("Sample X", made_from=PELLET, name="Relabel")
    request.write(tmp_path / "request.maiml")
    assert written(request).all("chain")
    checks = verify([tmp_path / "request.maiml", PREPARATION])
    assert [c.status for c in checks if c.kind == "chain"] == ["intact"]
    with Lake(tmp_path / "lake") as lake:
        lake.ingest(tmp_path / "request.maiml")
        links = lake.lineage(coded).links
    assert {(link.relation, getattr(link.earlier, "uuid", None)) for link in links} == {
        ("wasGeneratedBy", None),
        ("used", PELLET),
    }


def test_what_cannot_be_valid_is_refused():
    document = NewDocument()
    with pytest.raises(InputError, match="no run yet"):
        document.to_bytes()
    with pytest.raises(InputError, match="not a UUID"):
        document.add_run("A", uuid="7")
    with pytest.raises(InputError, match="'X' holds a complex"):
        document.add_run("A", result={"X": 1j})
    document.add_run("A")
    with pytest.raises(InputError, match="already has the UUID"):
        document.add_run("A", uuid=PELLET)


def test_to_maiml_warns_of_an_edit_that_is_not_valid():
    graph = to_rdf(PREPARATION)
    with warnings.catch_warnings(action="error"):
        graph.update(
            f'{PREFIX} INSERT {{ ?d maiml:annotation "x" }} WHERE {{ ?f maiml:document ?d }}'
        )
        assert b"<annotation>x<" in to_maiml(graph)
    graph.update(f"{PREFIX} DELETE WHERE {{ ?document maiml:date ?date }}")
    with pytest.warns(MaimlWarning, match="not valid MaiML.*date"):
        to_maiml(graph)
