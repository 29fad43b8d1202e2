import datetime

import pytest

from maiml_rdf import InputError, MaimlWarning, Thesaurus
from maiml_rdf.terms.checks import ConflictError
from maiml_rdf.terms.thesaurus import fingerprint_of
from tests.terms.vendors import ALDER, BIRCH, means, own_rows, write_rows

SHIPPED = "http://www.example.com/maiml/material#LotNumber"


@pytest.mark.parametrize("name", ["HV", "alder:HV", f"{ALDER}HV", f"<{ALDER}HV>"])
def test_a_term_is_named_in_any_form(thesaurus, name):
    thesaurus.map(name, "AcceleratingVoltage")
    assert means(thesaurus, f"{ALDER}HV") == {"AcceleratingVoltage"}


@pytest.mark.parametrize(
    ("term", "target", "message"),
    [
        ("Note", "Comment", "ambiguous; write one of alder:Note, birch:Note"),
        ("hv", "TubeVoltage", "did you mean alder:HV"),
        ("HV", "mc:TubeVoltag", "did you mean mc:TubeVoltage"),
        ("nowhere:HV", "TubeVoltage", "no such term"),
        ("HV", "HV", "itself; for the concept with that label, write mc:AcceleratingVoltage"),
        ("Volts", "Volts", "no concept is called Volts, so name another, or use `terms add-con"),
        ("", "TubeVoltage", "no such term"),
    ],
)
def test_a_doubtful_name_is_refused(thesaurus, term, target, message):
    with pytest.raises(InputError, match=message):
        thesaurus.map(term, target)
    assert own_rows(thesaurus) == set()


def test_exact_matches_chain_and_weaker_ones_do_not(thesaurus):
    thesaurus.map("HV", "Volts")
    thesaurus.map("Volts", "AcceleratingVoltage")
    thesaurus.map("加速電圧", "Volts", "close")
    assert means(thesaurus, f"{ALDER}HV") == {"AcceleratingVoltage"}
    assert means(thesaurus, f"{BIRCH}加速電圧") == set()


def test_who_when_and_why_are_kept(thesaurus):
    why = '=1+1\tsaid the "manual",\n#3'
    thesaurus.map("HV", "TubeVoltage", author="-lab 2", comment=why)
    [row] = [row for row in Thesaurus(thesaurus.folder).mappings() if not row.shipped]
    assert (row.details["author_label"], row.details["comment"]) == ("-lab 2", why)
    age = datetime.date.today() - datetime.date.fromisoformat(row.details["mapping_date"])
    assert age.days in (0, 1)
    assert "'=1+1" in (thesaurus.folder / "mappings.sssom.tsv").read_text(encoding="utf-8")


def test_a_new_match_replaces_the_old_one_of_its_pair(thesaurus):
    thesaurus.map("HV", "TubeVoltage")
    thesaurus.map("HV", "TubeVoltage", "close")
    assert len(own_rows(thesaurus)) == 1
    assert means(thesaurus, f"{ALDER}HV") == set()


def test_a_shipped_row_is_overridden_but_not_removed(thesaurus):
    with pytest.raises(InputError, match="terms reject"):
        thesaurus.unmap(SHIPPED)
    thesaurus.reject(SHIPPED, "BatchIdentifier")
    assert means(thesaurus, SHIPPED) == set()
    assert thesaurus.check() == []
    thesaurus.unmap(SHIPPED)
    assert means(thesaurus, SHIPPED) == {"BatchIdentifier"}


def test_a_rejection_beats_a_chain(thesaurus):
    thesaurus.map("HV", "Volts")
    thesaurus.map("Volts", "TubeVoltage")
    with pytest.warns(MaimlWarning, match="follows from other rows"):
        thesaurus.reject("HV", "TubeVoltage")
    assert means(thesaurus, f"{ALDER}HV") == set()


def test_an_editors_rows_take_effect_and_survive(thesaurus):
    before = fingerprint_of(thesaurus)
    path = write_rows(thesaurus.folder / "mappings.sssom.tsv", "alder:HV exact mc:TubeVoltage")
    with path.open("a") as file:
        file.write("alder:HV\trdfs:seeAlso\tbirch:Volts\n")
    assert fingerprint_of(thesaurus) != before
    thesaurus.map("Gap", "WorkingDistance")
    assert means(thesaurus, f"{ALDER}HV") == {"TubeVoltage"}
    assert "rdfs:seeAlso" in path.read_text()


def test_a_damaged_file_is_not_overwritten(thesaurus):
    path = write_rows(thesaurus.folder / "mappings.sssom.tsv", "oak:HV exact mc:TubeVoltage")
    before = path.read_bytes()
    with pytest.raises(InputError, match=r"mappings\.sssom\.tsv:6: subject_id is 'oak:HV'"):
        thesaurus.map("Gap", "WorkingDistance")
    assert path.read_bytes() == before


def test_a_later_format_is_refused(thesaurus):
    thesaurus.map("HV", "TubeVoltage")
    path = thesaurus.folder / "mappings.sssom.tsv"
    path.write_text(path.read_text().replace("format=1", "format=3"))
    with pytest.raises(InputError, match="upgrade"):
        thesaurus.mappings()


def test_a_labs_own_concept_is_checked_like_any(thesaurus):
    definition = 'Said "gap".\n@prefix mc: <https://w3id.org/maiml-rdf/concept#> .'
    thesaurus.add_concept(
        "PoleGap", definition=definition, broader="Imaging", quantity_kind="length"
    )
    thesaurus.add_concept("Shelf", japanese_label="棚")
    thesaurus.map("Gap", "PoleGap")
    assert means(thesaurus, f"{ALDER}Gap") == {"PoleGap"}
    assert thesaurus.concept("lab:PoleGap").definition == definition
    assert thesaurus.concept("Shelf").labels["ja"] == "棚"
    with pytest.raises(ConflictError):
        thesaurus.map("HV", "PoleGap")


@pytest.mark.parametrize("name", ["TubeVoltage", "mc:Mine", "two words", ""])
def test_a_concept_needs_a_free_name(thesaurus, name):
    with pytest.raises(InputError):
        thesaurus.add_concept(name)


def test_a_unit_is_taught_and_forgotten(thesaurus):
    assert [term.name for term in thesaurus.terms(unknown_units=True)] == ["Draw"]
    thesaurus.add_unit("nanoamp", "nA")
    assert thesaurus.terms(unknown_units=True) == []
    thesaurus.remove_unit("nanoamp")
    assert thesaurus.unit_spellings() == {}


def test_a_unit_that_would_change_values_is_refused(thesaurus):
    thesaurus.map("Draw", "ProbeCurrent")
    with pytest.raises(ConflictError, match="ElectricCurrent"):
        thesaurus.add_unit("nanoamp", "nm")
    with pytest.raises(InputError, match="already read as"):
        thesaurus.add_unit("mA", "nA")
    with pytest.raises(InputError, match="no known unit"):
        thesaurus.add_unit("nanoamp", "smidgen")
    assert thesaurus.unit_spellings() == {}


def test_the_shipped_thesaurus_is_read_only():
    with pytest.raises(InputError, match="read-only"):
        Thesaurus().map(f"{ALDER}HV", "TubeVoltage")
