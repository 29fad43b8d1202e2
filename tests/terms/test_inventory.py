import pytest

from maiml_rdf import Lake
from tests.documents import EXAMPLES, column, document, prop


@pytest.fixture
def terms_of(tmp_path):
    def listed(*conditions):
        for number, condition in enumerate(conditions):
            (tmp_path / f"{number}.maiml").write_bytes(document(condition, number=number))
        with Lake() as lake:
            lake.ingest(tmp_path)
            return {term.name: term for term in lake.thesaurus.terms()}

    return listed


def test_a_term_is_described(terms_of):
    inner = prop("v:HV", 15, units="kV", inside="<description>High\n voltage</description>")
    terms = terms_of(prop("v:Gun", None, "propertyList", inner) + column("v:X", "1 2", units="mm"))
    assert terms.keys() == {"Gun", "HV", "X"}
    hv = terms["HV"]
    assert (hv.vendors, hv.files, hv.types, hv.units) == (("Maker",), 1, ("doubleType",), ("kV",))
    assert (hv.descriptions, hv.parents, hv.examples) == (("High voltage",), ("Gun",), ("15",))
    assert (terms["X"].types, terms["X"].examples) == (("contentDoubleListType",), ("1", "2"))


def test_what_one_file_of_many_has_is_not_missed(terms_of):
    units = ["kV"] * 20 + [f"odd{number}" for number in range(20)]
    terms = terms_of(*(prop("v:HV", 1, units=u) + prop(f"v:{u}", 2) for u in units))
    assert (terms["HV"].files, terms["kV"].files) == (40, 20)
    assert terms["HV"].units[0] == "kV"
    assert set(terms["HV"].unknown_units) == set(units[20:])
    assert {term.types for term in terms.values()} == {("doubleType",)}


def test_a_relative_uncertainty_gives_its_key_no_unit(terms_of):
    spread = (
        '<uncertainty xsi:type="doubleType" key="v:HV" units="%"><value>1</value></uncertainty>'
    )
    assert terms_of(prop("v:HV", 15, units="kV", inside=spread))["HV"].units == ("kV",)


def test_vendors_are_counted_and_event_keys_left_out():
    with Lake(thesaurus=EXAMPLES / "thesaurus") as lake:
        assert lake.thesaurus.terms() == []
        lake.ingest(EXAMPLES / "lake")
        aoba = lake.thesaurus.coverage()[0]
        assert (aoba.vendor, aoba.terms, aoba.exact, aoba.unmapped) == ("AobaInstruments", 6, 4, 2)
