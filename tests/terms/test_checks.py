import shutil

import pytest

from maiml_rdf import MaimlError, MaimlWarning, Thesaurus
from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.terms.checks import ConflictError
from tests.terms.vendors import ALDER, means, own_rows, write_rows

needs_java = pytest.mark.skipif(not shutil.which("java"), reason="HermiT needs Java")


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        (
            "merge",
            [
                "alder:HV exact mc:TubeVoltage",
                "alder:HV exact birch:Volts",
                "birch:Volts exact mc:AcceleratingVoltage",
            ],
        ),
        ("unit", ["alder:Gap exact mc:TubeVoltage"]),
        ("unit", ["alder:Gap exact alder:Note", "alder:Note exact mc:TubeVoltage"]),
        ("unit", ["alder:Level exact mc:MassFraction"]),
        ("unit", ["alder:Gap exact birch:Volts"]),
        ("unit", ["alder:Gap exact mc:SampleName"]),
        ("cycle", ["alder:Note broad birch:Note", "birch:Note broad alder:Note"]),
        ("rejected", ["alder:HV exact mc:TubeVoltage", "mc:TubeVoltage exact alder:HV Not"]),
        ("unknown-concept", ["alder:HV exact mc:Nonesuch"]),
    ],
)
def test_a_fault_is_found_with_its_rows(thesaurus, kind, rows):
    write_rows(thesaurus.folder / "edited.sssom.tsv", *rows, "birch:Draw exact mc:ProbeCurrent")
    [finding] = thesaurus.check()
    assert finding.kind == kind
    lines = {int(row.place.rpartition(":")[2]) for row in finding.rows}
    assert lines == set(range(6, 6 + len(rows)))


def test_a_cycle_through_the_shipped_hierarchy_is_refused(thesaurus):
    with pytest.raises(ConflictError, match="broader than itself"):
        thesaurus.map("RetentionTime", "PeakRetentionTime", "broad")


def test_a_faulty_mapping_needs_force_and_blocks_no_other(thesaurus):
    with pytest.raises(ConflictError, match=r"alder:Gap exactMatch mc:TubeVoltage  \(new\)"):
        thesaurus.map("Gap", "TubeVoltage")
    assert own_rows(thesaurus) == set()
    with pytest.warns(MaimlWarning, match="given in mm"):
        thesaurus.map("Gap", "TubeVoltage", force=True)
    thesaurus.map("HV", "AcceleratingVoltage")
    assert means(thesaurus, f"{ALDER}Gap") == {"TubeVoltage"}
    assert len(thesaurus.check()) == 1


@needs_java
def test_hermit_finds_the_shipped_ontology_consistent():
    classified = Thesaurus().classify()
    assert classified.findings == []
    assert (
        f"{CONCEPT}ChromatographyResult" in classified.concepts_above[f"{CONCEPT}PeakRetentionTime"]
    )


@needs_java
def test_hermit_catches_a_planted_contradiction(thesaurus):
    thesaurus.map("alder:Note", "TubeVoltage", "broad")
    thesaurus.map("alder:Note", "WorkingDistance", "broad")
    thesaurus.map("HV", "Volts")
    thesaurus.map("Volts", "TubeVoltage")
    assert thesaurus.check() == []
    classified = thesaurus.classify()
    [finding] = classified.findings
    assert finding.about == {f"{ALDER}Note"}
    assert len(finding.rows) == 2
    assert f"{CONCEPT}XRaySource" in classified.concepts_above[f"{ALDER}HV"]


def test_reasoning_without_java_says_so(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(MaimlError, match="needs Java"):
        Thesaurus().classify()
