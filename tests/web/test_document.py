import re
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from maiml_rdf import Lake
from maiml_rdf.web.drawing.plots import HEIGHT, WIDTH, draw_plot
from tests.documents import EXAMPLES, canonical, column, document, prop
from tests.web.reading import link_to, open_document, parsed, rows, words


def group(key, *members):
    return prop(key, None, "propertyList", "".join(members))


def nested_rows(page):
    found = page.xpath("//*[@id='values']//tbody/tr")
    return [(len(row.find_class("indent")), words(row[0]), words(row[1])) for row in found]


def axes_of(page):
    return page.xpath("//svg[@role='img']/@aria-label")


def spots(path):
    """The end of each segment or stick."""
    found = re.findall(r"[ML](-?[\d.]+) (-?[\d.]+)(?:V(-?[\d.]+))?", path)
    return np.array([(float(x), float(top or y)) for x, y, top in found])


def test_a_document_shows_all_its_parts(client):
    page = open_document(client, "aoba-steel.maiml")
    assert ["AccVoltage", "5 kV", "accelerating voltage"] in rows(page, "values")
    assert ["WDWorking distance", "10 mm inherited", "working distance"] in rows(page, "values")
    assert (1, "StandardDeviation uncertainty", "1.8 um") in nested_rows(page)
    net = page.get_element_by_id("procedure")
    assert [len(net.find_class(kind)) for kind in ("place", "transition", "arc")] == [3, 1, 3]
    assert rows(page, "events")[1][:3] == ["2025-04-14 09:30:00+09:00", "Measure", "complete"]
    assert "It conforms to MaiML" in words(page)
    assert [row[0] for row in rows(page, "same-sample")] == ["borealis-steel.maiml"]
    original = (EXAMPLES / "lake" / "aoba-steel.maiml").read_bytes()
    assert canonical(client.get(link_to(page, "↓ MaiML")).data) == canonical(original)


def test_spectra_are_plotted_and_compositions_listed(client):
    page = open_document(client, "cassia-brass.maiml")
    assert axes_of(page) == ["強度 [counts] against エネルギー [keV]"]
    assert rows(page, "tables") == [["Cu", "615"], ["Zn", "355"], ["Pb", "30"]]
    assert client.get(link_to(page, "↓ CSV")).text.splitlines()[1] == "0.08,5"


def test_defaults_stand_inside_the_group_that_kept_them(client_with):
    data = document(
        group("v:Beam", prop("v:Voltage", "5.0", units="kV", scaleFactor="10")),
        group("v:Beam", prop("v:Voltage", 0), prop("v:Current", 2)) + prop("v:Mode", 1),
    )
    assert nested_rows(open_document(client_with({"a.maiml": data}), "a.maiml")) == [
        (0, "Beam", ""),
        (1, "Voltage", "5.0 × 10 kV"),
        (1, "Current", "2 inherited"),
        (0, "Mode", "1 inherited"),
    ]


def test_plots_are_scaled_and_a_replaced_default_is_not_drawn(client_with):
    data = document(
        column("v:Time", "1 2 3", axis="x", units="s", scaleFactor="100")
        + column("v:Signal", "5 9 7"),
        column("v:Time", "0 0", axis="x") + column("v:Signal", "0 0"),
    )
    page = open_document(client_with({"a.maiml": data}), "a.maiml")
    (frame,) = page.find_class("frame")
    assert (frame.get("data-low"), frame.get("data-high")) == ("100.0", "300.0")


def test_a_grid_is_drawn_along_one_axis(client_with):
    lists = column("v:Time", "1 2") + column("v:Wavelength", "200 300 400", units="nm")
    data = document(lists + column("v:Absorbance", "0 1 0 9 0 3"))
    page = open_document(client_with({"a.maiml": data}), "a.maiml")
    assert axes_of(page) == ["Absorbance against Wavelength [nm]"]
    heights = spots(page.find_class("trace")[0].get("d"))[:, 1]
    assert list(np.argsort(heights)) == [1, 2, 0]


def test_a_map_of_spectra_is_drawn_as_a_spectrum(client_with):
    places = column("v:Y", "0 1", axis="Y") + column("v:X", "0 1 2", axis="X")
    data = document(places + column("v:Channel", "0 1") + column("v:Counts", "1 2 " * 6))
    page = open_document(client_with({"a.maiml": data}), "a.maiml")
    assert axes_of(page) == ["Counts against Channel"]


def test_a_faulty_document_still_opens_and_says_what_is_wrong(client_with):
    arcs = [("a", "go"), ("go", "b"), ("b", "back"), ("back", "a"), ("a", "gone"), ("a", "a")]
    data = document(
        column("v:X", "1 2 3", axis="x") + column("v:Y", "1 2 3", scaleFactor="ten"),
        more_templates='<method><pnml><place id="a"/><place id="b"/><transition id="go"/>'
        + '<transition id="back"/>'
        + "".join(f'<arc source="{source}" target="{target}"/>' for source, target in arcs)
        + "</pnml><pnml/></method>",
    )
    page = open_document(client_with({"a.maiml": data}), "a.maiml")
    assert len(page.find_class("arc")) == 4
    for said in "2 broken arcs", "scaleFactor is misspelt or is no number", "does not conform":
        assert said in words(page)
    assert rows(page, "tables")[0] == ["1", "?"]


def test_every_real_file_opens(real_data, tmp_path, client_for):
    paths = [*(real_data / "maiml").iterdir(), real_data / "hmsa", real_data / "chemstation"]
    with Lake(tmp_path / "real") as lake:
        lake.ingest(paths)
        names = [file.path.replace("\\", "/").rpartition("/")[2] for file in lake.files()]
    client = client_for(tmp_path / "real")
    pages = {name: open_document(client, name) for name in names}
    assert axes_of(pages["breccia_eds.xml"]) == ["Dataset.Values [counts] against Channel [eV]"]
    assert "templates’ defaults" in words(pages["hplc_protocol.maiml"])
    assert len(rows(pages["gc6890_result.xml"], "tables")) >= 36

    page = pages["GC-MS.maiml.zip"]
    assert axes_of(page)[0] == "Intensity [Total Counts] against Retention Time [msec]"
    assert len(rows(page, "tables")) == 11
    reply = client.get(page.xpath("//*[@id='plots']//@data-later")[0])
    assert "517,726 points" in reply.text
    assert len(reply.data) < 100_000
    masses, intensities = spectrum_as_written(real_data)
    (frame,) = parsed(reply).find_class("frame")
    drawn = spots(parsed(reply).find_class("trace")[0].get("d"))
    span = float(frame.get("data-low")), float(frame.get("data-high"))
    tallest = np.interp(drawn[drawn[:, 1].argmax(), 0], (0, WIDTH), span)
    assert tallest == pytest.approx(masses[intensities.argmax()], abs=0.05)


def spectrum_as_written(real_data):
    with zipfile.ZipFile(real_data / "maiml" / "GC-MS.maiml.zip") as bundle:
        name = next(n for n in bundle.namelist() if n.endswith(".maiml") and "__MACOSX" not in n)
        root = etree.fromstring(bundle.read(name), etree.XMLParser(huge_tree=True))
    for key in "gcmsSpectrumMassValue", "gcmsSpectrumIntensity":
        content = root.find(f"{{*}}data//{{*}}content[@key='{key}']")
        items = " ".join(value.text for value in content.iterfind("{*}value")).split()
        yield np.array(items, float) * float(content.get("scaleFactor", 1))


def test_thinning_keeps_every_peak_and_dip_one_point_wide():
    x, y = np.arange(1_000_000.0), np.random.default_rng(0).normal(size=1_000_000)
    places = np.arange(12_345, 1_000_000, 20_011)
    y[places] = np.resize([1000, -1000], len(places))
    drawn = spots(draw_plot(x, y).path)
    assert len(drawn) <= 2 * WIDTH + 2
    far = drawn[abs(drawn[:, 1] - HEIGHT / 2) > HEIGHT / 4]
    assert far[:, 0] == pytest.approx(places / 999_999 * WIDTH, abs=0.06)


def test_a_missing_value_leaves_a_gap_and_disorder_is_never_joined():
    assert draw_plot(np.arange(5.0), np.array([1, 2, np.nan, 4, 5])).path.count("M") == 2
    assert "L" not in draw_plot(np.array([1.0, 3, 2]), np.ones(3)).path


@given(st.lists(st.tuples(st.floats(), st.floats()), max_size=6))
def test_any_numbers_stay_in_the_frame_under_true_labels(points):
    plot = draw_plot(*np.array(points, float).reshape(-1, 2).T)
    if plot is None:
        assert not any(abs(x) < 1e300 and abs(y) < 1e300 for x, y in points)
        return
    assert ((spots(plot.path) >= 0) & (spots(plot.path) <= (WIDTH, HEIGHT))).all()
    for scale, ticks in (plot.x, plot.x_ticks), (plot.y, plot.y_ticks):
        places, labels = zip(*ticks, strict=True)
        values = np.array([label.replace(",", "") for label in labels], float)
        assert len(places) >= 2
        assert scale.place(values) == pytest.approx(places, abs=0.5)
