from dataclasses import replace

import pytest

from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.thesaurus import LakeThesaurus
from maiml_rdf.terms.usage import Term
from tests.terms.vendors import ALDER, BIRCH


def term(key, unit="", description="", parent="", type="doubleType", namespace=ALDER):
    facts = {"units": unit, "descriptions": description, "parents": parent, "types": type}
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
        replace(term("SampleID", type="stringType"), examples=("1042",)): "SampleIdentifier",
        term("NumberOfScans", type="intType"): "NumberOfScans",
    }
    assert firsts(holding(*expected)) == {each.name: name for each, name in expected.items()}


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
