import pytest

from tests.documents import prop
from tests.readings.conftest import cells

IN_SI = "SELECT ?number ?r { ?r maiml:concept [] OPTIONAL { ?r qudt:numericValue ?number } }"


def in_si(lake):
    return [None if row[0] is None else float(row[0].value) for row in lake.query(IN_SI)]


@pytest.mark.parametrize(
    ("number", "units", "concept", "asked", "expected"),
    [
        (45, "d", "TakeOffAngle", "deg", 45),
        (2, "d", "AnnealingTime", "h", 48),
        (350, "cps", "Viscosity", "Pa.s", 0.35),
        (350, "cps", "CountRate", "1/s", 350),
        (200, "nm/pixel", "PixelSize", "nm", 200),
        (25, "C", "SampleTemperature", "K", 298.15),
    ],
)
def test_a_spelling_follows_the_concept(lake_of, number, units, concept, asked, expected):
    lake = lake_of(prop("v:Key", number, units=units), {"Key": concept})
    assert cells(lake, f"{concept}:{asked}") == [pytest.approx(expected)]


@pytest.mark.parametrize(
    ("concept", "expected"),
    [
        ("SplitRatio", 20),
        ("SignalToNoiseRatio", 20),
        ("Magnification", 20),
        ("RelativeHumidity", None),
        ("MassFraction", None),
        ("KRatio", None),
        ("ChemicalShift", None),
        ("WorkingDistance", None),
    ],
)
def test_a_bare_number_counts_unless_it_could_be_a_per_cent_or_more(lake_of, concept, expected):
    assert in_si(lake_of(prop("v:Key", 20), {"Key": concept})) == [expected]


def test_the_curators_unit_goes_before_the_files(lake_of):
    lake = lake_of(prop("v:Key", 15, units="keV") + prop("v:Text", "0.5", "string"))
    lake.thesaurus.map("Key", "AcceleratingVoltage", unit="kV")
    lake.thesaurus.map("Text", "KRatio", unit="1")
    assert sorted(in_si(lake)) == [0.5, 15_000]


def test_a_code_is_no_amount(lake_of):
    lake = lake_of(prop("v:Key", 45, "int"), {"Key": "AnodeMaterial"})
    assert cells(lake, "AnodeMaterial") == ["Rh"]
    assert in_si(lake) == [None]


@pytest.mark.parametrize(
    ("concept", "written", "name", "others", "another"),
    [
        ("Element", "26", "Fe", ["iron", "IRON", "鉄", "Ｆｅ", "mv:Fe"], "Cu"),
        ("XRayLine", "Ka", "Kα", ["K-alpha", "Kα線", "K-L2,3"], "Kb"),
        ("ObservedNucleus", "^27Al", "27Al", ["Al-27", "アルミニウム27"], "1H"),
        ("Solvent", "Chloroform-D1 (CDCl3)", "CDCl3", ["chloroform-d", "重クロロホルム"], "D2O"),
        ("CarrierGas", "ヘリウム", "He", ["helium"], "N2"),
        ("Polarity", "+", "positive", ["正", "pos"], "-"),
    ],
)
def test_a_controlled_value_goes_by_all_its_names(lake_of, concept, written, name, others, another):
    values = prop("v:Key", written, "string") + prop("v:Amount", 7)
    lake = lake_of(values, {"Key": concept})
    for asked in (written, name, *others):
        assert cells(lake, concept, where=f"{concept} = {asked}") == [name]
        assert cells(lake, concept, where=f"{concept} != {asked}") == []
    assert cells(lake, concept, where=f"{concept} = {another}") == []
    assert lake.table("results", "Amount", pivot=concept).columns[1:] == [f"Amount[{name}]"]
    long = lake.table(concept, long=True)
    assert long.rows[0][long.columns.index("written")] == written
    assert cells(lake, "Key") == [written]


def group(key, *inside):
    return prop(f"v:{key}", None, "propertyList", "".join(inside))


def test_a_value_is_about_what_its_record_names(lake_of):
    values = "".join(
        group("Part", prop("v:Formula", name, "string"), prop("v:Share", share, units="%"))
        for name, share in (("Co", 1), ("CO", 2), ("Fe2O3", 3))
    )
    lake = lake_of(values, {"Formula": "ChemicalFormula", "Share": "MassFraction"})
    for thing, share in (("Co", 1), ("コバルト", 1), ("27", 1), ("CO", 2), ("Fe2O3", 3)):
        assert cells(lake, f"MassFraction[{thing}]:%") == [share]
    assert cells(lake, "MassFraction[Fe]:%") == [None]
