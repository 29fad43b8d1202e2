import pytest

from maiml_rdf import InputError
from maiml_rdf.importers.emsa import read_emsa


def emsa(data, title="Steel", **keywords):
    header = {"FORMAT": "EMSA/MAS Spectral Data File", "TITLE": title, "NPOINTS": "4."}
    header |= {"XUNITS": "Energy (KeV)", "YUNITS": "counts", "DATATYPE": "Y", "SIGNALTYPE": "EDS"}
    header |= {"XPERCHAN -keV": "0.1", "OFFSET": "-0.1", **keywords, "SPECTRUM": ""}
    lines = [f"#{name:12}: {value}" for name, value in header.items()]
    return "\r\n".join([*lines, "##OWN : 1,2", data, "#ENDOFDATA :", "9"]).encode("cp932")


def test_channels_are_calibrated():
    spectrum = read_emsa(emsa("5., 6,\r\n7, 8E0,", title="サンプル表"), "a.emsa")
    assert spectrum.title == "サンプル表"
    assert (spectrum.x.items, spectrum.x.unit) == (["-0.1", "0.0", "0.1", "0.2"], "keV")
    assert (list(map(float, spectrum.y.items)), spectrum.y.unit) == ([5, 6, 7, 8], "counts")
    assert (spectrum.x.concept, spectrum.y.concept) == ("XRayEnergy", "Intensity")


def test_pairs_give_their_own_axis():
    data = emsa("1,10, 2,20\r\n4\t40\r\n8 80", DATATYPE="XY", SIGNALTYPE="ELS", YUNITS="Intensity")
    spectrum = read_emsa(data, "a.emsa")
    assert (spectrum.x.items, spectrum.y.items) == (list("1248"), ["10", "20", "40", "80"])
    assert (spectrum.x.concept, spectrum.y.unit) == (None, None)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (emsa("1,2,3"), "3 of 4 points"),
        (emsa("1,2,x,4"), ":12: 'x' is not a number"),
        (emsa("1,2,3,4,5,6,7", DATATYPE="XY"), "no y"),
        (emsa("1,2,3,4", OFFSET=""), "#OFFSET"),
        (emsa("1,5 2,5 3,5 4,5"), "decimal commas"),
        (emsa("1,2,3,4", XUNITS="eV"), "one unit, not eV and keV"),
        (b"\x89PNG\r\n", "not an EMSA"),
    ],
)
def test_a_damaged_spectrum_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        read_emsa(data, "a.emsa")
