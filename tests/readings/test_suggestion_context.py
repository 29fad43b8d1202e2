"""Suggestions get a term's technique, parent and siblings from the lake."""

import pytest

from tests.documents import prop


def first(lake, name):
    found = [each for each in lake.thesaurus.suggest() if each.term.name == name]
    return found[0].candidates[0].concept.iri.rpartition("#")[2] if found else None


@pytest.mark.parametrize(("instrument", "expected"), [("XPS", "TimePerStep"), ("SEM", "DwellTime")])
def test_the_technique_of_the_run(lake_of, instrument, expected):
    lake = lake_of(prop("v:Dwell", 20, units="ms"), instrument=instrument)
    assert first(lake, "Dwell") == expected


@pytest.mark.parametrize("parent", ["Column", "Detector"])
def test_the_parent(lake_of, parent):
    lake = lake_of(prop(f"v:{parent}", None, "propertyList", prop("v:Temp", 40, units="degC")))
    assert first(lake, "Temp") == f"{parent}Temperature"


@pytest.mark.parametrize(("sibling", "expected"), [("StageX", None), ("Other", "StageX")])
def test_a_sibling_that_says_it_plainly(lake_of, sibling, expected):
    lake = lake_of(prop("v:StageVectorX", 4, units="mm") + prop(f"v:{sibling}", 4, units="mm"))
    assert first(lake, "StageVectorX") == expected


@pytest.mark.parametrize(
    ("value", "expected"), [("SDD", "DetectorType"), ("CDCl3", "Solvent"), ("plum", None)]
)
def test_a_controlled_value(lake_of, value, expected):
    values = prop("v:Used", value, "string")
    suggested = lake_of(values).thesaurus.suggest(min_confidence=0.05)
    found = [each.candidates[0].concept.iri.rpartition("#")[2] for each in suggested]
    assert found == ([expected] if expected else [])
