"""Values stand side by side only if they belong together."""

import zipfile
from random import Random

import pytest
from lxml import etree

from maiml_rdf import InputError, Lake
from tests.answers.tables import assert_query_agrees, cells, group, values
from tests.documents import EXAMPLES, column, document, prop

ELEMENTS = {"Fe": "Iron", "Cr": "24", "Ni": "ニッケル", "Cu": "cu", "Zn": "Zn"}


def named(name, amount):
    parts = [prop("v:name", name, "string") if name else "", prop("v:amount", amount)]
    return "".join(parts if amount is not None else parts[:1])


class Maker:
    """Makes documents, and knows which name goes with which amount and flag in them."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.records = []
        self._numbers = iter(self.random.sample(range(1, 10_000), 900))

    def record(self, flag, *, may_lack=True):
        lacks = self.random.choice(("name", "amount", "", "", "")) if may_lack else ""
        number = next(self._numbers)
        name, amount = f"n{number}" * (lacks != "name"), None if lacks == "amount" else number
        self.records.append((name or None, amount, flag))
        return name, amount

    def groups(self, flag):
        def split(name, amount):
            return group("v:id", named(name, None)) + group("v:size", named("", amount))

        key = self.random.choice(("v:peak", "v:peak{}"))
        form = self.random.choice((named, split))
        made = [self.record(flag, may_lack=n > 1) for n in range(self.random.randint(2, 4))]
        self.random.shuffle(made)
        return "".join(group(key.format(n), form(*each)) for n, each in enumerate(made))

    def table(self, flag):
        made = [self.record(flag) for _ in range(self.random.randint(2, 4))]
        names = "</value><value>".join(name for name, _ in made)
        amounts = " ".join("NaN" if amount is None else str(amount) for _, amount in made)
        return column("v:name", names, "StringEnum").replace("EnumList", "Enum") + column(
            "v:amount", amounts
        )

    def grid(self, flag):
        """Its axes are the names and the flags."""
        names = [f"n{next(self._numbers)}" for _ in range(self.random.randint(2, 3))]
        flags = [next(self._numbers) for _ in range(self.random.randint(2, 3))]
        points = [(name, next(self._numbers), each) for name in names for each in flags]
        self.records += points
        return (
            column("v:name", " ".join(names), "String", axis="x")
            + column("v:flag", " ".join(map(str, flags)), axis="y")
            + column("v:amount", " ".join(str(amount) for _, amount, _ in points))
        )

    def section(self, depth):
        if depth and self.random.random() < 0.5:
            return "".join(group("v:part", self.section(depth - 1)) for _ in range(2))
        kind, flag = self.random.choice((self.groups, self.table, self.grid)), next(self._numbers)
        return kind(flag) + (prop("v:flag", flag) if kind != self.grid else "")

    def document(self, number):
        results = "".join(
            f'<result id="r{n}">{self.section(2)}</result>'
            for n in range(self.random.randint(1, 2))
        )
        return document(prop("v:setting", number), more_instances=results, number=number)


def in_order(records):
    return sorted(records, key=lambda record: [(each is None, each or 0) for each in record])


def spread(row):
    """The lines of a row in the wide form. A single value stands beside them all."""
    length = max(len(cell) if isinstance(cell, tuple) else 1 for cell in row)
    lists = (cell if isinstance(cell, tuple) else (cell,) * length for cell in row)
    return list(zip(*lists, strict=True))


def test_generated_records_come_back_as_they_were_made(lake_of):
    makers = [Maker(seed) for seed in range(60)]
    lake = lake_of(*(maker.document(number) for number, maker in enumerate(makers)))
    filters = {
        (): lambda name, amount, flag: True,
        ("amount > 5000",): lambda name, amount, flag: (amount or 0) > 5000,
        ("name ~ 1", "flag < 7000"): lambda name, amount, flag: "1" in (name or "") and flag < 7000,
    }
    for where, passes in filters.items():
        asked = "name", "amount", "flag", "setting"
        by_record = values(lake.table(asked, where=where, by_record=True))
        wide = [line for row in values(lake.table(asked, where=where)) for line in spread(row)]
        for number, maker in enumerate(makers):
            made = in_order((*record, number) for record in maker.records if passes(*record))
            assert in_order(row for row in by_record if row[-1] == number) == made
            assert in_order(row for row in wide if row[-1] == number) == made


def test_unrelated_records_never_satisfy_two_filters_together(lake_of):
    names = group("v:wanted", column("v:name", "a b", "String"))
    lake = lake_of(document(names + group("v:found", column("v:amount", "1 2"))))
    assert values(lake.table("name", "amount")) == [(("a", "b", None, None), (None, None, 1, 2))]
    assert not lake.table(where=["name = a", "amount = 1"])
    table = lake.table("name", "amount", where="name = a")
    assert values(table) == [("a", None)]
    assert "nothing says which name each value goes with" in table.notes[0]


def test_records_about_one_element_pair_however_it_is_spelt(lake_of):
    shares = "".join(
        group("v:share", prop("v:el", spelt, "string"), prop("v:wt", n, units="%"))
        for n, spelt in enumerate(ELEMENTS.values(), 1)
    )
    lines = column("v:el", "Zn Fe", "String") + column("v:e", "8.6 6.4", units="keV")
    data = document(group("v:shares", shares) + group("v:lines", lines))
    lake = lake_of(data, el="Element", wt="MassFraction", e="XRayEnergy")
    asked = "Element", "MassFraction:%", "XRayEnergy:keV"
    assert values(lake.table(asked, where="Element = 鉄")) == [("Fe", 1, 6.4)]
    assert sorted(values(lake.table(asked, by_record=True))) == [
        *(("Cr", 2, None), ("Cu", 4, None), ("Fe", 1, 6.4), ("Ni", 3, None), ("Zn", 5, 8.6))
    ]
    both = "MassFraction[Iron]:%", "MassFraction[Ni]:%"
    assert values(lake.table(both, where="MassFraction[Cr] > 1.5 %")) == [(1, 3)]


def test_a_pivot_is_a_matrix_of_the_samples_that_have_a_composition(examples):
    table = examples.table("file", "SampleName", "MassFraction:%", pivot="Element")
    headings = [f"MassFraction[{each}] [%]" for each in ("Cr", "Mn", "Fe", "Ni", "Cu", "Zn", "Pb")]
    assert table.columns == ["file", "SampleName", *headings]
    assert [row[1:] for row in table.rows] == [
        ("Steel coupon 7", 18.3, 1.6, 71.2, 8.9, None, None, None),
        ("Brass fitting 1", None, None, None, None, 61.5, 35.5, 3),
    ]
    assert len(examples.table("GrainSize", "MassFraction", pivot="Element", by_sample=True)) == 3


def test_two_shapes_at_once_are_refused(examples):
    with pytest.raises(InputError, match="--by-record and --pivot"):
        examples.table("MassFraction", by_record=True, pivot="Element")


@pytest.mark.parametrize("form", [{"by_record": True}, {"pivot": "Element"}])
@pytest.mark.parametrize("where", [(), "MassFraction > 10 %"])
def test_the_shown_query_gives_the_other_shapes(examples, form, where):
    assert_query_agrees(examples, ["SampleName", "Element", "MassFraction:%"], where=where, **form)


@pytest.fixture
def case(real_data):
    def table(name, *columns, **options):
        with Lake() as lake:
            lake.ingest(real_data.parent / "cases" / name)
            return lake.table(columns, **options)

    return table


def test_the_cases_of_meaning(case):
    asked, much = ("Cmp", "Amt:mg/L"), "Amt > 50 mg/L"
    assert not case("meaning/nested-groups.maiml", *asked, where=["Cmp = caffeine", much])
    assert values(case("meaning/missing-in-group.maiml", *asked, where=much)) == [
        *(("benzene", 70), ("benzene", 70), ((None, "benzene"), (60, 70)))
    ]
    assert values(case("meaning/square-grid.maiml", "X", "Y", "I", by_record=True)) == [
        *((1, 10, 110), (1, 20, 120), (2, 10, 210), (2, 20, 220))
    ]
    assert values(case("meaning/name-lists.maiml", "PeakName")) == [(("Iron oxide", "Zinc oxide"),)]
    assert not case("meaning/not-found.xml", where="CompoundName = Benzene")
    assert "--unit kV" in case("meaning/unit-in-template.maiml", "AccVoltage").notes[0]
    assert "Alloy 9" in case("faults/bare-text.maiml", "Grade").rows[0]
    assert len(case("faults/instrument-name.animl", where="instrument = Vega 20 (UV/Vis)")) == 1
    for escaped, rows in (("= Vega_20_UV-Vis", 1), ("~ vega_20", 1), ("!= Vega_20_UV-Vis", 0)):
        assert len(case("faults/instrument-name.animl", where=f"instrument {escaped}")) == rows


def test_filters_that_hold_in_different_runs_of_a_sample_say_so(case):
    where = "V > 10 kV", "Size < 20 um"
    table = case("meaning/two-runs-one-sample.maiml", "V", "Size", where=where, by_sample=True)
    assert values(table) == [((None, 20), (10, None))]
    assert "held in different runs" in table.notes[0]


def raw(real_data, name):
    with zipfile.ZipFile(real_data / "maiml" / f"{name}.maiml.zip") as bundle:
        return etree.fromstring(bundle.read(f"{name}.maiml/{name}.maiml"))


def test_each_real_element_has_its_own_share(real, real_data):
    weights = raw(real_data, "XRF").iterfind("{*}data//{*}property[@key='weight']")
    shares = {each.getparent().get("key"): float(each.findtext("{*}value")) for each in weights}
    asked = "Element", "MassFraction:%"
    assert len(shares) == 7
    for element, share in shares.items():
        assert values(real.table(asked, where=f"Element = {element}")) == [(element, share)]
    assert values(real.table(asked, where="Element = Rh")) == [("Rh", None)]
    assert not real.table(asked, where=["Element = Cu", "MassFraction > 50 %"])
    [row] = real.table("file", "MassFraction:%", pivot="Element")
    assert row == {"file": "XRF.maiml.zip"} | {
        f"MassFraction[{element}] [%]": share for element, share in shares.items()
    }


def test_every_real_peak_of_both_vendors_has_its_own_area(real_data):
    export = real_data / "chemstation" / "gc6890_result.xml"
    peaks = etree.parse(export).iterfind(".//IntegrationResults")
    expected = [(float(each.findtext("RetTime")), float(each.findtext("Area"))) for each in peaks]
    with Lake() as lake:
        lake.ingest(export, real_data / "maiml" / "GC-MS.maiml.zip")
        table = lake.table("file", "PeakRetentionTime:min", "PeakArea", by_record=True)
        of_sample = lake.table("PeakArea", where="SampleName ~ Pesticides", by_record=True)
    found = cells(table, "PeakRetentionTime [min]", "PeakArea [pA*s]", "PeakArea")
    assert [row[:2] for row in found[11:]] == expected
    [areas] = raw(real_data, "GC-MS").xpath(
        "//*[@key='gcmsPeakTableArea']/*[local-name()='value']/text()"
    )
    assert [row[2] for row in found[:11]] == [int(area) for area in areas.split()]
    assert values(of_sample) == [(row[2],) for row in found[:11]]


def test_the_readings_give_irons_share_in_sparql(real_data):
    query = """SELECT ?file ?fraction {
      ?r maiml:concept mc:MassFraction ; maiml:about mv:Fe ; qudt:numericValue ?fraction ;
         maiml:run/maiml:runFile/maiml:fileName ?file }"""
    with Lake(thesaurus=EXAMPLES / "thesaurus") as lake:
        lake.ingest(real_data / "maiml" / "XRF.maiml.zip", EXAMPLES / "lake", lean=True)
        found = {(str(file), round(share.value, 4)) for file, share in lake.query(query)}
    assert found == {("XRF.maiml.zip", 0.6917), ("borealis-steel.maiml", 0.712)}


def test_a_key_that_its_parents_tell_apart_holds_for_the_whole_run(lake_of):
    def part(key, number, units):
        return group(key, prop("v:Value", number, units=units))

    peaks = group("v:Peak", prop("v:n", 1), prop("v:Value", 7)) + group("v:Peak", prop("v:n", 2))
    lake = lake_of(document(part("v:Tube", 50, "kV") + part("v:Stage", 9, "mm") + peaks))
    for parent, concept in {
        "Tube": "TubeVoltage",
        "Stage": "WorkingDistance",
        "Peak": "PeakArea",
    }.items():
        lake.thesaurus.map("Value", concept, under=parent)
    asked = "TubeVoltage", "WorkingDistance", "n", "PeakArea"
    assert values(lake.table(asked, where="TubeVoltage > 10 kV")) == [(50, 9, (1, 2), (7, None))]


def test_one_of_several_samples_does_not_get_all_the_results_of_its_run(lake_of):
    uuid = "<uuid>00000000-0000-4000-a000-00000000000{}</uuid>"
    instances = "".join(
        f'<material id="m{n}">{uuid.format(n)}</material>'
        f'<result id="r{n}">{prop("v:x", n)}</result>'
        for n in (1, 2)
    )
    lake = lake_of(document(prop("v:y", 9), more_instances=instances))
    table = lake.table("x", "y", by_sample=True)
    assert values(table) == [(None, 9), (None, 9)]
    assert "nothing says which sample each value is of" in table.notes[0]


def test_a_rejection_under_a_parent_outlives_a_change_of_mind(lake_of):
    lake = lake_of(document(prop("v:x", 1) + group("v:preset", prop("v:x", 2))), x="Magnification")
    lake.thesaurus.reject("x", "Magnification", under="preset")
    lake.thesaurus.reject("x", "Magnification")
    lake.thesaurus.map("x", "Magnification")
    assert values(lake.table("Magnification")) == [(1,)]
