from dataclasses import replace
from pathlib import Path

import pytest

from maiml_rdf import Thesaurus
from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.sheets import read_sheet
from maiml_rdf.terms.suggestions import value_clues
from maiml_rdf.terms.thesaurus import LakeThesaurus, contents_of
from maiml_rdf.terms.usage import Term
from maiml_rdf.units.kinds import read_unit
from tests.terms.vendors import ALDER, BIRCH

SEM = f"{CONCEPT}ScanningElectronMicroscopy"


def term(key, unit="", description="", parent="", type="doubleType", namespace=ALDER, **more):
    facts = {"units": unit, "descriptions": description, "parents": parent, "types": type} | more
    return Term(namespace + key, (namespace,), **{k: (v,) for k, v in facts.items() if v})


def holding(*terms, folder=None):
    return LakeThesaurus(folder, lambda detailed: list(terms))


def firsts(thesaurus):
    found = thesaurus.suggest()
    return {s.term.name: local_name(s.candidates[0].concept.iri) for s in found if s.candidates}


def test_each_kind_of_evidence_counts():
    expected = {
        term("accelVolt", "kV"): "AcceleratingVoltage",
        term("TUBECURRENT", "uA"): "TubeCurrent",
        term("K9", "mm", "Working distance of the objective lens"): "WorkingDistance",
        term("K8", "uL", "試料の注入量"): "InjectionVolume",
        term("Temp", "degC", parent="Column"): "ColumnTemperature",
        term("Detector.Temperature", "K"): "DetectorTemperature",
        term("DeadTime", "%"): "DeadTimeFraction",
        term("Dead_Time", "s"): "DeadTime",
        term("LiveTime_ms"): "LiveTime",
        term("ScanNumber", type="intType"): "ScanNumber",
        term("SampleID", type="stringType", examples="1042"): "SampleIdentifier",
        term("NumberOfScans", type="intType"): "NumberOfScans",
    }
    assert firsts(holding(*expected)) == {each.name: name for each, name in expected.items()}


def first(one, *siblings):
    return firsts(holding(one, *siblings)).get(one.name)


@pytest.mark.parametrize(
    ("text", "concept"),
    [
        ("23 Dec 2015", "MeasurementDate"),
        ("2020/08/31", "MeasurementDate"),
        ("08/24/23 14:19:47 UTC", "MeasurementTime"),
        ("yes", None),
    ],
)
def test_the_form_of_the_values_tells_a_day_from_a_moment(text, concept):
    assert first(term("AcquisitionDate", type="stringType", examples=text)) == concept


def test_the_size_of_the_values_tells_the_probe_from_the_gun():
    def beam_current(value, unit):
        one = term("BeamCurrent", unit, examples=value, techniques=SEM)
        return [s.candidates[0] for s in holding(one).suggest(min_confidence=0.8) if s.candidates]

    assert [local_name(c.concept.iri) for c in beam_current("1.2", "nA")] == ["ProbeCurrent"]
    assert beam_current("80", "uA") == []


@pytest.mark.parametrize(
    ("technique", "concept"),
    [("ScanningElectronMicroscopy", "DwellTime"), ("XRayPhotoelectronSpectroscopy", "TimePerStep")],
)
def test_the_technique_of_the_runs_decides(technique, concept):
    assert first(term("Dwell", "ms", techniques=CONCEPT + technique)) == concept


@pytest.mark.parametrize(
    ("key", "unit", "technique", "concept"),
    [
        ("Voltage", "kV", "XRayDiffraction", "TubeVoltage"),
        ("Voltage", "kV", "ScanningElectronMicroscopy", "AcceleratingVoltage"),
        ("Time", "min", "Thermogravimetry", "ElapsedTime"),
    ],
)
def test_a_technique_has_its_jargon(key, unit, technique, concept):
    assert first(term(key, unit, techniques=CONCEPT + technique)) == concept
    assert first(term(key, unit, techniques=CONCEPT + "Titration")) != concept


def test_siblings_show_the_technique():
    frequency = term("Frequency", "Hz")
    of_flow = term("ShearRate", "1/s"), term("StorageModulus", "Pa"), term("LossModulus", "Pa")
    of_spins = term("PulseWidth", "us"), term("RelaxationDelay", "s"), term("FlipAngle", "deg")
    assert first(frequency, *of_flow) == "OscillationFrequency"
    assert first(frequency, *of_spins) != "OscillationFrequency"


def test_a_sibling_that_says_it_plainly_takes_the_concept():
    doubtful = term("CalibratedStageX", "mm"), term("StageVectorX", "mm")
    assert first(doubtful[1]) == "StageX"
    assert firsts(holding(*doubtful, term("StageX", "mm"))) == {"StageX": "StageX"}


def test_a_section_heading_does_not_silence_a_plain_key():
    [found] = holding(term("Operator", parent="Session Info", type="stringType")).suggest()
    assert found.candidates[0].confidence >= 0.8


def test_the_two_sides_of_an_image_are_kept_apart():
    expected = {
        term("acceleratingVoltage", "kV", examples="15"): "AcceleratingVoltage",
        term("fieldOfViewX", "um", examples="256"): "FieldOfView",
        term("fieldOfViewY", "um", examples="192"): "VerticalFieldOfView",
        term("pixelSize", "nm/pixel", examples="200"): "PixelSize",
    }
    thesaurus = holding(*expected)
    assert firsts(thesaurus) == {each.name: name for each, name in expected.items()}
    assert thesaurus.suggest("accelerating")[0].candidates[0].confidence >= 0.8


def test_a_tiff_resolution_is_not_surely_the_images_width():
    found = holding(term("XResolution", examples="72.5")).suggest(min_confidence=0.8)
    assert found == []


def test_every_usual_size_is_in_units_of_its_concept():
    concepts = {concept.iri: concept for concept in Thesaurus().concepts()}
    sizes = Path(value_clues.__file__).with_name("sizes.tsv")
    for _, row in read_sheet(sizes.read_text("utf-8"), sizes.name, ("concept",)).rows:
        assert float(row["least"]) < float(row["most"]), row
        for unit in row["units"].split("|"):
            assert read_unit(unit, {}, concepts[CONCEPT + row["concept"]]), row


def test_a_cue_suggests_a_concept_but_does_not_name_it():
    contents = contents_of(Thesaurus())
    cues = Path(value_clues.__file__).with_name("cues.tsv")
    for _, row in read_sheet(cues.read_text("utf-8"), cues.name, ("concept",)).rows:
        assert CONCEPT + row["concept"] in contents.concepts, row
    assert first(term("Weight", "mg")) == "SampleMass"
    assert contents.concepts_named("Weight") == []


def test_it_is_silent_rather_than_guess():
    doubtful = [
        term("AcceleratingVoltage", "mm"),
        term("Magnification", type="booleanType"),
        term("TubeVoltageLimit", "kV"),
        term("MakeupFlow", "mL/min"),
        term("K7", "kV", "加速電圧の許容差"),
        term("NMR", type="stringType"),
        term("Qzx", "s"),
        term("_"),
        term("a" * 10_000, description="(" * 10_000),
    ]
    assert firsts(holding(*doubtful)) == {}


@pytest.mark.parametrize("key", ["SerialNumber", "Manufacturer"])
def test_the_property_of_another_part_is_not_sure(key):
    own, other = (term(f"{part}.{key}", type="stringType") for part in ("Instrument", "Syringe"))
    sure = holding(own, other).suggest(min_confidence=0.8)
    assert [found.term.name for found in sure if found.candidates] == [own.name]


def test_a_vendors_habitual_prefix_is_passed_over():
    keys = [term(f"zorb{name}", "kV") for name in ("TubeVoltage", "A", "B", "C", "D")]
    [plain] = holding(term("TubeVoltage", "kV")).suggest()
    [prefixed] = holding(*keys).suggest("tube")
    assert prefixed.candidates == plain.candidates


def test_reasons_name_the_evidence():
    [found] = holding(term("Temp", "degC", parent="Column")).suggest()
    assert found.candidates[0].reasons == (
        '"column temperature" fits the key and the parent Column',
        "degC is a unit of Temperature",
    )


def test_suggesting_changes_nothing_and_decisions_end_it(tmp_path):
    thesaurus = holding(term("TubeVoltage", "kV"), term("WD", "mm"), folder=tmp_path)
    assert len(thesaurus.suggest()) == 2
    assert list(tmp_path.iterdir()) == []
    thesaurus.reject("alder:TubeVoltage", "mc:TubeVoltage")
    thesaurus.map("WD", "WorkingDistance")
    assert thesaurus.suggest() == []


def test_a_labs_concepts_and_decisions_are_learnt(tmp_path):
    keys = term("PlasmaCleanTime", "s"), term("Okul", "mm"), term("OKUL", "um", namespace=BIRCH)
    thesaurus = holding(*keys, folder=tmp_path)
    thesaurus.add_concept("PlasmaCleaningTime", quantity_kind="Time")
    thesaurus.map("Okul", "WorkingDistance")
    assert firsts(thesaurus) == {"PlasmaCleanTime": "PlasmaCleaningTime", "OKUL": "WorkingDistance"}


@pytest.mark.parametrize(
    ("change", "alike"), [({}, True), ({"units": ("s",)}, False), ({"vendors": (ALDER,)}, False)]
)
def test_lookalikes_are_other_vendors_terms_in_convertible_units(change, alike):
    theirs = replace(term("GRAIN_SIZE", "nm", namespace=BIRCH), **change)
    found = holding(term("GrainSize", "um"), theirs).suggest()
    assert any(each.lookalikes for each in found) == alike
