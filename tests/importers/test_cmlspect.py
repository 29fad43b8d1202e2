import pytest

from maiml_rdf.errors import InputError, NotADocumentError
from tests.importers.output import EXAMPLES

CML = "http://www.xml-cml.org/schema"


def cml(inside, attributes="", beside=""):
    return f'<cml xmlns="{CML}">{beside}<spectrum {attributes}>{inside}</spectrum></cml>'


def curve(x, y="<array>1 2 3</array>", scaling="", attributes=""):
    data = f"<spectrumData><xaxis>{x}</xaxis><yaxis {scaling}>{y}</yaxis></spectrumData>"
    return cml(data, attributes)


@pytest.fixture(scope="module")
def example(imported):
    return imported(EXAMPLES / "ethanol-nmr.cml")


def test_the_molecule_is_the_material(example):
    (material,) = example.all("material")
    assert material["sample.name"].value == "Ethanol"
    assert material["molecule.casNumber"].value == "64-17-5"
    assert material["atom.elementType"].items == ["C", "C", "O"]
    assert material["bond.atomRefs2"].items == ["a1 a2", "a2 a3"]


def test_conditions_and_parameters(example):
    (condition,) = example.all("condition")
    assert condition["term.temp"].quantity == (298, "K")
    assert condition["term.field"].quantity == (400, "MHz")
    assert (condition["solvent"].value, condition["term.observenucleus"].value) == ("CDCl3", "1H")


def test_peaks_with_groups_couplings_and_assignments(example):
    shifts = example["peak.chemicalShift"]
    assert (shifts.numbers, shifts.units) == ([1.25, 3.72, 2.5], "ppm")
    assert example["peak.atomRefs"].items == ["a1", "a2", "a3"]
    assert example["peak.coupling"].numbers == [7, 7, None]
    assert example["peak.peakStructure1.atomRefs"].items == ["a2", "a1", ""]
    assert example["peak.group"].numbers == [1, 1, None]
    assert example["peakGroup.title"].items == ["ethyl"]


def test_nested_groups_and_assignment_by_child_atoms(imported):
    peak = '<peak xValue="1"><atom id="a1"/><atom id="a2"/></peak>'
    groups = f'<peakGroup><peakGroup>{peak}</peakGroup><peak xMin="2"/></peakGroup>'
    output = imported(cml(f"<peakList>{groups}</peakList>"))
    assert output["peak.group"].numbers == [2, 1]
    assert output["peakGroup.group"].numbers == [None, 1]
    assert output["peak.atomRefs"].items == ["a1 a2", ""]
    assert (output["peak.xValue"].numbers, output["peak.xMin"].numbers) == ([1, None], [None, 2])


@pytest.mark.parametrize(
    ("array", "expected"),
    [
        ("<array> 5\n\t6  7 </array>", [5, 6, 7]),
        ('<array delimiter="|" size="3"> |5|6|7| </array>', [5, 6, 7]),
        ('<array start="0.1" end="0.3" size="3"/>', [0.1, 0.2, 0.3]),
        ('<array start="9" end="3" size="3" stepSize="2.9"/>', [9, 6, 3]),
        ('<array start="1" stepSize="2" size="3"/>', [1, 3, 5]),
        ('<array start="1" stepSize="2" end="5"/>', [1, 3, 5]),
    ],
)
def test_listed_and_generated_axes(array, expected, imported):
    assert imported(curve(array))["spectrum.x"].numbers == expected


@pytest.mark.parametrize(
    ("scaling", "expected"),
    [
        ('multiplierToData="0.5"', [0.5, 1, 1.5]),
        ('multiplierToData="2" constantToData="-1"', [1, 3, 5]),
    ],
)
def test_scaling(scaling, expected, imported):
    output = imported(curve("<array>1 2 3</array>", scaling=scaling))
    assert output["spectrum.y"].numbers == expected


@pytest.mark.parametrize(
    ("kind", "written", "key", "units"),
    [
        ("NMR", "units:ppm", "chemicalShift", "ppm"),
        ("NMR", "unit:HZ", "x", "Hz"),
        ("infrared", "cmlsp:cm-1", "wavenumber", "1/cm"),
        ("Raman", "units:1/cm", "ramanShift", "1/cm"),
        ("UV/VIS", "units:nm", "wavelength", "nm"),
        ("massSpectrum", "units:moverz", "massToCharge", "m/z"),
        ("MASS", "", "massToCharge", None),
    ],
)
def test_the_x_axis_is_keyed_by_what_it_measures(kind, written, key, units, imported):
    output = imported(curve(f'<array units="{written}">1 2 3</array>', attributes=f'type="{kind}"'))
    assert output[f"spectrum.{key}"].units == units


def test_a_matrix_and_its_axes_are_no_table(imported):
    output = imported(curve("<array>1 2</array>", '<matrix rows="2" columns="2">1 2 3 4</matrix>'))
    assert [len(each.all("content")) for each in output.keyed("spectrumData.list")] == [1, 1]
    assert output["spectrum.y"]["matrix.rows"].value == "2"


@pytest.mark.parametrize(
    ("term", "key", "expected"),
    [
        ('<parameter dictRef="jcamp:.OBSERVE FREQUENCY" value="400"/>', "observefrequency", 400),
        ('<metadata name="nmr:OBSERVEFREQUENCY">300.1</metadata>', "observefrequency", 300.1),
        ('<scalar dictRef="cml:field" units="siUnits:hertz">500</scalar>', "field", 500),
        (
            '<parameter name="frequency"><scalar units="u:mhz">6</scalar></parameter>',
            "frequency",
            6,
        ),
    ],
)
def test_a_frequency_as_each_dialect_writes_it(term, key, expected, imported):
    assert imported(cml(term))[f"term.{key}"].quantity == (expected, "MHz")


def test_unreported_is_no_value(imported):
    output = imported(cml('<scalar dictRef="cml:temp" units="siUnits:k">Unreported</scalar>'))
    assert (output.keyed("term.temp"), output.values("term.temp.unset")) == ([], ["Unreported"])


ONE, TWO = '<molecule id="m1" title="One"/>', '<molecule id="m2" title="Two"/>'
IN_ONE = '<substanceList><substance role="solvent"><molecule ref="m1"/></substance></substanceList>'
OF_TWO = '<substanceList><substance><molecule ref="#m2"/></substance></substanceList>'


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (cml("<peakList/>", 'moleculeRef="m2"', ONE + TWO), ["Two"]),
        (cml(f"<sample>{TWO}</sample>", beside=ONE), ["Two"]),
        (cml(f"<sample>{OF_TWO}</sample>", beside=ONE + TWO), ["Two"]),
        (cml("<peakList/>", beside=ONE), ["One"]),
        (cml("<peakList/>", beside=ONE + TWO), []),
        (cml("<peakList/>", 'moleculeRef="elsewhere"', ONE), []),
        (cml(IN_ONE, beside=ONE), []),
        (cml(IN_ONE, beside=ONE + TWO), ["Two"]),
    ],
)
def test_which_molecule_is_the_sample(text, names, imported):
    assert imported(text).values("sample.name") == names


def test_a_solvent_is_named_by_the_molecule_that_it_refers_to(imported):
    assert imported(cml(IN_ONE, beside=ONE))["solvent"].value == "One"


@pytest.mark.parametrize(
    "text",
    [
        f'<spectrum xmlns="{CML}"><peakList/></spectrum>',
        '<cml xmlns="http://www.xmlcml.org/schema"><cml><spectrum/></cml></cml>',
        f'<article><figure><spectrum xmlns="{CML}"/></figure></article>',
        "<spectrum><peakList/></spectrum>",
    ],
)
def test_a_spectrum_is_found_under_any_root(text, imported):
    assert len(imported(text).all("results")) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f'<cml xmlns="{CML}">{ONE}</cml>', "CML without any spectrum"),
        ('<mzML xmlns="http://psi.hupo.org/ms/mzml"><spectrum/></mzML>', "not MaiML"),
    ],
)
def test_look_alikes_are_no_documents(text, cause, imported):
    with pytest.raises(NotADocumentError, match=cause):
        imported(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (curve('<array size="4">1 2 3</array>'), "declares 4 values and holds 3"),
        (curve("<array>1 2</array>"), "the axes have 2 and 3 values"),
        (curve('<array start="1" end="2,5" size="3"/>'), "numbers with a decimal point"),
        (curve("<array>1 2 3</array>", scaling='multiplierToData="0,5"'), "decimal point"),
    ],
)
def test_broken_arrays_are_refused(text, cause, imported):
    with pytest.raises(InputError, match=f":1: .*{cause}"):
        imported(text)


def test_a_term_without_a_type_is_a_number_unless_it_identifies(imported):
    terms = "".join(f'<parameter dictRef="jcamp:{n}" value="4"/>' for n in ("resolution", "owner"))
    output = imported(cml(terms))
    assert (output["term.resolution"].type, output["term.owner"].type) == ("double", "string")
