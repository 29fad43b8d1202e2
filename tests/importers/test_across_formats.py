"""Imported files beside MaiML: one query answers across them, and they pass the same shapes."""

import pytest

from maiml_rdf import Lake, Thesaurus, validate
from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.importers.registry import installed_importers
from tests.importers.output import EXAMPLES

QUERY = """
SELECT ?file ?concept ?si WHERE {
  VALUES ?concept { %s }
  ?term maiml:means ?concept .
  GRAPH ?g { ?p maiml:key ?term ; maiml:siValue ?si . ?instance maiml:effective ?p . }
  ?g maiml:fileName ?file .
}
"""


@pytest.fixture(scope="module")
def ask(real_data, tmp_path_factory):
    names = ("maiml/GC-MS.maiml.zip", "maiml/sem_no_namespace.maiml", "animl/synefex_lcms.animl")
    folders = [real_data / "chemstation", real_data / "hmsa", EXAMPLES]
    with Lake(tmp_path_factory.mktemp("lake")) as lake:
        lake.ingest([*(real_data / name for name in names), *folders])

        def answers(*concepts):
            found = {}
            for file, concept, si in lake.query(QUERY % " ".join(f"mc:{c}" for c in concepts)):
                by_file = found.setdefault(concept.removeprefix(CONCEPT), {})
                by_file.setdefault(str(file), []).append(float(si))
            return found

        yield answers


def test_injection_volumes_and_retention_times_of_gc_ms_and_chemstation(ask):
    found = ask("InjectionVolume", "PeakRetentionTime")
    volumes, times = found["InjectionVolume"], found["PeakRetentionTime"]
    (gc_ms,) = (name for name in times if "GC-MS" in name)
    assert set(volumes[gc_ms]) == set(volumes["gc6890_result.xml"]) == {1e-9}
    assert (len(times[gc_ms]), min(times[gc_ms])) == (11, 358.73)
    assert (len(times["gc6890_result.xml"]), min(times["gc6890_result.xml"])) == (36, 10.05222)
    assert sorted(times["caffeine-lc.animl"]) == [132, 198]
    assert sorted(times["caffeine-result.xml"]) == [75, 198.6]


def test_beam_voltages_of_sem_and_hmsa_without_the_ion_source(ask):
    found = ask("AcceleratingVoltage", "IonAcceleratingVoltage")
    assert {name: set(volts) for name, volts in found["AcceleratingVoltage"].items()} == {
        "sem_no_namespace.maiml": {5_000},
        "breccia_eds.xml": {15_000},
        "steel-eds.xml": {20_000},
    }
    assert list(found["IonAcceleratingVoltage"]) == ["synefex_lcms.animl"]


def test_settings_of_each_made_up_file(ask):
    found = ask("SampleMass", "LiveTime", "SpectrometerFrequency", "ExpectedRetentionTime")
    assert found["SampleMass"]["caffeine-lc.animl"][0] == 250.4e-6
    assert found["LiveTime"] == {"steel-eds.xml": [60]}
    assert found["SpectrometerFrequency"] == {"ethanol-nmr.cml": [400e6]}
    assert set(found["ExpectedRetentionTime"]["caffeine-result.xml"]) == {198}


def test_the_output_passes_our_shapes(any_file):
    report = validate(any_file)
    assert report.conforms, report
    assert {finding.rule for finding in report.findings} <= {"unknown-unit"}


def test_every_format_has_mappings_and_they_are_sound():
    thesaurus = Thesaurus()
    terms = [mapping.term for mapping in thesaurus.mappings()]
    for importer in installed_importers():
        assert any(term.startswith(importer.namespace) for term in terms)
    assert thesaurus.check() == []
