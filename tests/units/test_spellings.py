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
        ("N·m", "kg m2 s-2", "1"),
        ("N m", "kg m2 s-2", "1"),
        ("mN-m", "kg m2 s-2", "1e-3"),
        ("Ω cm", "kg m3 s-3 A-2", "1e-2"),
        ("ohm-cm", "kg m3 s-3 A-2", "1e-2"),
        ("N/mm^2", "kg m-1 s-2", "1e6"),
        ("mPa s", "kg m-1 s-1", "1e-3"),
        ("mA h", "s A", "3.6"),
        ("kg m2 s-2", "kg m2 s-2", "1"),
        ("uS cm-1", "kg-1 m-3 s3 A2", "1e-4"),
        ("W/(m K)", "kg m s-3 K-1", "1"),
        ("mg/d", "kg s-1", "1/86400000000"),
        ("° K", "K", "1"),
        ("° C/min", "s-1 K", "1/60"),
        ("° min-1", "rad s-1", "2.908882086657215961539484614e-4"),
        ("% T", "1", "1/100"),
        ("N/mm²", "kg m-1 s-2", "1e6"),
    ],
)
def test_spellings_of_real_files(spelling, si, factor):
    unit = find_unit(spelling)
    assert (unit.si, unit.factor) == (si, Fraction(factor))


@pytest.mark.parametrize("spelling", ["", "ADU", "C", "M", "J/g.K", "V1", "m V"])
def test_what_is_unknown_or_has_two_readings_is_no_unit(spelling):
    assert find_unit(spelling) is None


@pytest.mark.parametrize(
    "spelling",
    [
        *("ms^-1", "ms⁻²", "1/A", "A^2", "A/sec", "kg/cm²", "μM/l", "d/min", "mL/m", "W/V"),
        *("N/A", "S/N", "N2", "N/cm3", "N/L", "mg N/L", "mg K L-1", "m mol L-1", "bar g", "mg L"),
        *("% mol", "°·K", "deg s", "% K", "K Pa", "m-s", "mm/S"),
    ],
)
def test_a_compound_that_usually_means_something_else_is_no_unit(spelling):
    assert find_unit(spelling) is None


@pytest.mark.parametrize("table", ["units.tsv", "quantity-kinds.tsv", "si-units.tsv"])
def test_a_dimension_has_one_spelling_whether_listed_or_worked_out(table):
    for si in {row["si"] for row in rows(table)} - {"1"}:
        assert find_unit(si.replace(" ", "·")).si == si
