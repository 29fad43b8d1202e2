from fractions import Fraction

import pytest

from maiml_rdf.base.files import ONTOLOGY
from maiml_rdf.units.spellings import find_unit


def rows(name):
    lines = (ONTOLOGY / name).read_text("utf-8").splitlines()
    header, *others = (line.split("\t") for line in lines if not line.startswith("# "))
    return [dict(zip(header, row, strict=False)) for row in others]


@pytest.mark.parametrize(
    ("spelling", "si", "factor"),
    [
        ("KeV", "kg m2 s-2", "1.602176634e-16"),
        ("µm", "m", "1e-6"),
        ("μm", "m", "1e-6"),
        ("㎜", "m", "1e-3"),
        ("/cm", "m-1", "100"),
        ("cm⁻¹", "m-1", "100"),
        ("kg/cm^3", "kg m-3", "1e6"),
        ("mg/min", "kg s-1", "1/60000000"),
        ("m/z", "1", "1"),
        ("mmol/mL", "mol m-3", "1000"),
        ("ms%", "1", "1/100"),
        ("㎧", "m s-1", "1"),
        ("1/ms", "s-1", "1000"),
        ("A/cm2", "m-2 A", "1e4"),
        ("N/mm²", "kg m-1 s-2", "1e6"),
    ],
)
def test_spellings_of_real_files(spelling, si, factor):
    unit = find_unit(spelling)
    assert (unit.si, unit.factor) == (si, Fraction(factor))


@pytest.mark.parametrize("spelling", ["", "ADU", "um/pixel", "C", "M", "J/g.K", "V1", "m V"])
def test_what_is_unknown_or_has_two_readings_is_no_unit(spelling):
    assert find_unit(spelling) is None


@pytest.mark.parametrize("spelling", ["ms^-1", "ms⁻²", "1/A", "A^2", "A/sec", "kg/cm²", "μM/l"])
def test_a_compound_that_usually_means_something_else_is_no_unit(spelling):
    assert find_unit(spelling) is None


@pytest.mark.parametrize("table", ["units.tsv", "quantity-kinds.tsv", "si-units.tsv"])
def test_a_dimension_has_one_spelling_whether_listed_or_worked_out(table):
    for si in {row["si"] for row in rows(table)} - {"1"}:
        assert find_unit(si.replace(" ", "·")).si == si
