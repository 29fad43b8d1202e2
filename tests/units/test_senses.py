from types import SimpleNamespace

import pytest

from maiml_rdf.base.namespaces import CONCEPT, PREFIXES, UNIT
from maiml_rdf.errors import InputError
from maiml_rdf.units.kinds import known_units, quantity_kinds, read_unit, si_unit_iri
from maiml_rdf.units.measures import Measure, check_unit, scale_into, scaled
from maiml_rdf.units.spellings import find_unit, table_rows


def concept(kind=None, iri="https://lab.example/concept"):
    kind = kind and PREFIXES["quantitykind"] + kind
    return SimpleNamespace(iri=iri, quantity_kind=kind, value_type=None)


INTENSITY = concept(iri=CONCEPT + "Intensity")


def convert(text, unit, of=None, taught=None):
    number, written = text.split()
    scale = scale_into(Measure(written), unit, taught or {}, of)
    return scale and scaled(number, scale)


@pytest.mark.parametrize(
    ("text", "kind", "unit", "right"),
    [
        ("350 cps", "DynamicViscosity", "Pa.s", 0.35),
        ("350 cps", "DynamicViscosity", "1/s", None),
        ("350 cps", "CountRate", "kcps", 0.35),
        ("0.35 Pa.s", "DynamicViscosity", "cps", 350),
        ("45 d", "PlaneAngle", "deg", 45),
        ("45 d", "PlaneAngle", "h", None),
        ("2 d", "Time", "h", 48),
        ("1.5 A", "Length", "nm", 0.15),
        ("1.5 A", "ElectricCurrent", "mA", 1500),
        ("25 C", "Temperature", "K", 298.15),
        ("0.1 M", "Concentration", "mM", 100),
        ("120 rpm", "Frequency", "Hz", 2),
    ],
)
def test_the_concept_chooses_the_sense(text, kind, unit, right):
    assert convert(text, unit, concept(kind)) == right


def test_without_a_kind_the_wanted_unit_chooses_but_never_against_the_usual_sense():
    assert convert("350 cps", "kcps") == convert("350 cps", "Pa.s") == 0.35
    assert convert("1.5 A", "nm") is None


@pytest.mark.parametrize("spelling", ["cps", "d", "C", "N", "rpm"])
def test_an_undecided_spelling_is_no_unit(spelling):
    for of in (None, concept(), concept("Voltage"), concept("NotListed")):
        assert read_unit(spelling, {}, of) is None


def test_a_signal_in_cps_is_a_count_rate_and_teaching_settles_a_spelling():
    assert read_unit("cps", {}, INTENSITY).unit.si == "s-1"
    assert read_unit("cps", {"cps": "cP"}).unit.si == "kg m-1 s-1"
    assert read_unit("cps", {"cps": "cP"}, concept("CountRate")) is None


def test_a_spelling_contradicts_a_concept_only_if_every_sense_does():
    (used,) = known_units(("d",), {})
    assert not used.contradicts(concept("PlaneAngle"))
    assert used.contradicts(concept("Length"))
    with pytest.raises(InputError, match="cannot be given in d, which is not a unit of Length"):
        check_unit("Gap", "d", (), {}, concept("Length"))


def test_every_sense_is_a_known_spelling():
    for row in table_rows("unit-senses.tsv"):
        senses = row["senses"].split("|")
        assert all(map(find_unit, senses))
        assert {row["usual"], row["signal"]} <= {"", *senses}


@pytest.mark.parametrize(
    ("spelling", "of", "name"),
    [
        ("kV", None, "V"),
        ("℃", None, "K"),
        ("wt%", None, "UNITLESS"),
        ("counts", None, None),
        ("1", concept("Count"), None),
        ("MHz", None, "HZ"),
        ("1/min", concept("Frequency"), "HZ"),
        ("cps", INTENSITY, "NUM-PER-SEC"),
        ("mL/min", None, "M3-PER-SEC"),
        ("K/kg", None, None),
    ],
)
def test_the_si_unit_in_qudt(spelling, of, name):
    assert si_unit_iri(read_unit(spelling, {}, of), of) == (name and UNIT + name)


def test_every_quantity_kind_has_its_si_unit():
    listed = {row["si"] for row in table_rows("si-units.tsv")}
    assert {kind.si for kind in quantity_kinds().values()} <= listed
