import base64
import hashlib
import tracemalloc

import numpy as np
import pytest

from maiml_rdf import Lake
from maiml_rdf.errors import InputError
from tests.importers.output import EXAMPLES

UID = "0011223344556677"


def dataset(datum_type="byte", dimensions="<Channel>4</Channel>", more=""):
    return (
        f"<Dataset><DatumType>{datum_type}</DatumType>"
        f"<Dimensions>{dimensions}</Dimensions>{more}</Dataset>"
    )


def old_dataset(datum="", collection="", datum_type="byte"):
    def listed(sizes):
        pairs = (size.split("=") for size in sizes.split())
        return "".join(f'<Dimension Name="{name}">{size}</Dimension>' for name, size in pairs)

    return (
        f'<Data><Analysis Name="Old"><DataOffset>8</DataOffset><DatumType>{datum_type}</DatumType>'
        f"<CollectionDimensions>{listed(collection)}</CollectionDimensions>"
        f"<DatumDimensions>{listed(datum)}</DatumDimensions></Analysis></Data>"
    )


@pytest.fixture
def pair(tmp_path):
    def write(datasets=None, conditions="", header="", data=bytes([1, 2, 3, 4])):
        (tmp_path / "a.hmsa").write_bytes(bytes.fromhex(UID) + data)
        (tmp_path / "a.xml").write_text(
            f'<MSAHyperDimensionalDataFile UID="{UID}"><Header>{header}</Header>'
            f"<Conditions>{conditions}</Conditions>{dataset() if datasets is None else datasets}"
            "</MSAHyperDimensionalDataFile>",
            encoding="utf-8",
        )
        return tmp_path / "a.xml"

    return write


def test_the_example(imported):
    output = imported(EXAMPLES / "steel-eds.xml")
    spot, chromium = output.all("results")
    assert not output.warnings
    assert output["Probe.BeamVoltage"].quantity == (20, "kV")
    assert [each.quantity for each in output.keyed("Composition.Element.wtPercent")] == [
        (18.1, "wt%"),
        (71.4, "wt%"),
    ]
    assert spot["Acquisition.DateTime"].value == "2025-03-05T13:58:20+09:00"
    assert spot["Channel.XRayEnergy"].numbers == list(range(4750, 7061, 330))
    assert spot["Dataset.Values"].units == "counts"
    assert chromium["X.Position"].numbers == [0, 0.1, 0.2]
    assert [len(step.keyed("Acquisition.DwellTime_Live")) for step in (spot, chromium)] == [1, 0]
    assert output.all("document")[0].text("date") == "2025-03-05T14:05:00+09:00"


@pytest.mark.parametrize(
    ("name", "item"),
    [
        *[("byte", "u1"), ("int16", "<i2"), ("uint16", "<u2"), ("int", "<i4"), ("uint", "<u4")],
        *[("int64", "<i8"), ("float", "<f4"), ("float64", "<f8")],
        *[("int32", "<i4"), ("uint32", "<u4"), ("double", "<f8")],
    ],
)
def test_every_datum_type_keeps_its_extremes(name, item, pair, imported):
    limits = np.finfo(item) if "f" in item else np.iinfo(item)
    values = np.array([limits.min, 0, 1, limits.max], item)
    column = imported(pair(dataset(name), data=values.tobytes()))["Dataset.Values"]
    assert column.items == [repr(value) for value in values.tolist()]


def test_values_that_are_not_finite(pair, imported):
    data = np.array([np.nan, np.inf, -np.inf, 1], "<f4").tobytes()
    column = imported(pair(dataset("float"), data=data))["Dataset.Values"]
    assert column.items == ["NaN", "INF", "-INF", "1.0"]


@pytest.mark.parametrize(
    ("datasets", "names"),
    [
        (dataset(dimensions="<Channel>2</Channel><X>3</X><Y>4</Y>"), ["Channel", "X", "Y"]),
        (dataset(dimensions="<X>2</X><Y>3</Y><Channel>4</Channel>"), ["X", "Y", "Channel"]),
        ("<Dataset><DatumType>byte</DatumType><U>2</U><V>3</V><Z>4</Z></Dataset>", ["U", "V", "Z"]),
        (old_dataset("Channel=2", "X=3 Y=4"), ["Channel", "X", "Y"]),
    ],
)
def test_dimensions_are_listed_fastest_first(datasets, names, pair, imported):
    output = imported(pair(datasets, data=bytes(range(24))))
    assert output.values("Dimension") == names
    assert output.values("Dimension.size") == ["2", "3", "4"]
    assert output["Dataset.Values"].numbers == list(range(24))


def test_a_map_comes_out_as_a_grid(pair):
    with Lake() as lake:
        lake.ingest(
            pair(dataset(dimensions="<Channel>2</Channel><X>3</X><Y>3</Y>"), data=bytes(18))
        )
        assert [array.shape for array in lake.arrays("Dataset.Values")] == [(3, 3, 2)]


def test_a_dataset_without_dimensions_is_one_value(pair, imported):
    path = pair(old_dataset(datum_type="double"), data=np.array([2.5], "<f8").tobytes())
    assert imported(path)["Dataset.Values"].quantity == (2.5, None)


def test_datasets_may_lie_in_any_order_with_gaps(pair, imported):
    two = "<X>2</X>"
    datasets = "".join(dataset("byte", two, f"<DataOffset>{at}</DataOffset>") for at in (12, 8))
    output = imported(pair(datasets, data=bytes(range(6))))
    assert [each.numbers for each in output.keyed("Dataset.Values")] == [[4, 5], [0, 1]]


@pytest.mark.parametrize(
    ("family", "inside", "expected"),
    [
        ("LinearDispersion", "<Gradient>.1</Gradient>", ["0.0", "0.1", "0.2", "0.3"]),
        ("PolynomialDispersion", "<Coefficients>1, 2, 3</Coefficients>", "1.0 6.0 17.0 34.0"),
        ("Explicit", '<Values ArrayType="float" Count="4">1, 2,4, 8</Values>', "1 2 4 8"),
        ("Constant", "<Value>7</Value>", "7.0 7.0 7.0 7.0"),
        ("Explicit", "<Labels>Fe Ka, Cr, Ni, O</Labels>", ["Fe Ka", "Cr", "Ni", "O"]),
    ],
)
def test_calibrations(family, inside, expected, pair, imported):
    condition = (
        f'<Calibration Class="{family}" ID="CL"><Quantity>Wavelength</Quantity>'
        f"<Unit>nm</Unit>{inside}</Calibration>"
    )
    path = pair(dataset(dimensions='<Channel ConditionID="cl">4</Channel>'), condition)
    axis = imported(path)["Channel.Wavelength"]
    assert axis.items == (expected.split() if isinstance(expected, str) else expected)
    assert axis.get("axis") == "Channel"


def old_spectrometer(family, inside, signal="EDS"):
    return (
        f"<Detector><SignalType>{signal}</SignalType><ChannelCount>4</ChannelCount>"
        f'<Calibration Class="{family}"><Quantity>Energy</Quantity><Unit>eV</Unit>{inside}'
        "</Calibration></Detector>"
    )


@pytest.mark.parametrize(("signal", "key"), [("EDS", "XRayEnergy"), ("ELS", "Energy")])
def test_version_1_calibrates_channels_in_the_detector(signal, key, pair, imported):
    detector = old_spectrometer("Linear", "<Gain>10.</Gain><Offset>-5</Offset>", signal)
    axis = imported(pair(old_dataset("Channel=4"), detector))[f"Channel.{key}"]
    assert (axis.numbers, axis.units) == ([-5, 5, 15, 25], "eV")


def test_a_version_1_polynomial_in_doubtful_order_gives_no_axis(pair, imported):
    def read(coefficients):
        detector = old_spectrometer("Polynomial", f"<Coefficients>{coefficients}</Coefficients>")
        return imported(pair(old_dataset("Channel=4"), detector))

    assert read("400,2,0.5")["Channel.XRayEnergy"].numbers == [400, 402.5, 406, 410.5]
    doubtful = read("0.5,2,400")
    assert doubtful["Channel.index"].numbers == [0, 1, 2, 3]
    assert "seems to come last" in doubtful.warnings


def test_version_1_calibrates_a_map_by_its_steps(pair, imported):
    steps = '<XStepSize Unit="µm">1.5</XStepSize><YStepSize Unit="µm">2</YStepSize>'
    output = imported(pair(old_dataset("", "X=2 Y=2"), f"<Acquisition>{steps}</Acquisition>"))
    assert (output["X.Position"].numbers, output["Y.Position"].numbers) == ([0, 1.5], [0, 2])


def test_version_1_compositions_have_the_same_keys(pair, imported):
    element = '<Element Z="11" Unit="wt%">30</Element>'
    specimen = f"<Specimen><Composition><Components>{element}</Components></Composition></Specimen>"
    output = imported(pair(conditions=specimen))
    assert output["Composition.Element.wtPercent"].quantity == (30, "wt%")
    assert output["Composition.Element.Z"].value == "11"


def test_an_ion_probe_is_keyed_apart(pair, imported):
    probe = '<Probe Class="Ion"><BeamVoltage Unit="kV">30</BeamVoltage></Probe>'
    output = imported(pair(conditions=probe))
    assert output["Probe.Ion.BeamVoltage"].quantity == (30, "kV")
    assert output.keyed("Probe.BeamVoltage") == []


def test_a_million_values_go_inline(pair, imported):
    path = pair(dataset(dimensions="<X>1000</X><Y>1000</Y>"), data=bytes(10**6))
    assert len(imported(path)["Dataset.Values"].items) == 10**6


@pytest.mark.parametrize("sizes", [(101, 9901), (8000, 8000)])
def test_a_larger_dataset_is_cited_and_not_loaded(sizes, pair, imported):
    path = pair(dataset(dimensions="<X>{}</X><Y>{}</Y>".format(*sizes)))
    with path.with_suffix(".hmsa").open("r+b") as binary:
        binary.truncate(8 + sizes[0] * sizes[1])
        sha256 = hashlib.file_digest(binary, "sha256").digest()
    tracemalloc.start()
    try:
        (result,) = imported(path).all("result")
        assert tracemalloc.get_traced_memory()[1] < 16e6
    finally:
        tracemalloc.stop()
    (insertion,) = result.all("insertion")
    assert (insertion.text("uri"), base64.b64decode(insertion.text("hash"))) == ("a.hmsa", sha256)
    assert result.values("Dimension.size") == [str(size) for size in sizes]
    assert result["Dataset.DataOffset"].value == "8"
    assert result.keyed("Dataset.Values") == []


BINARY = bytes.fromhex(UID) + bytes([1, 2, 3, 4])


@pytest.mark.parametrize(
    ("algorithm", "stated", "warning"),
    [
        ("SHA-1", hashlib.sha1(BINARY).hexdigest().upper(), ""),
        ("SUM32", f"{sum(BINARY):08X}", ""),
        ("SUM32", f"{sum(BINARY) + 2**32:032X}", ""),
        ("SHA-1", "0" * 40, "SHA-1 checksum does not match"),
        ("SUM32", "00000001", "SUM32 checksum does not match"),
        ("CRC", "1", "cannot be checked"),
    ],
)
def test_checksums(algorithm, stated, warning, pair, imported):
    output = imported(pair(header=f'<Checksum Algorithm="{algorithm}">{stated}</Checksum>'))
    assert warning in output.warnings if warning else not output.warnings


def test_either_half_names_the_pair_in_any_letter_case(pair, imported):
    description = pair()
    binary = description.with_suffix(".hmsa").rename(description.with_suffix(".HMSA"))
    assert str(imported(binary)) == str(imported(description))


@pytest.mark.parametrize(("gone", "given"), [(".hmsa", ".xml"), (".xml", ".hmsa")])
def test_a_missing_partner(gone, given, pair, imported):
    path = pair()
    path.with_suffix(gone).unlink()
    with pytest.raises(InputError, match=f"partner file a{gone} is missing"):
        imported(path.with_suffix(given))


def test_a_wrong_partner(pair, imported):
    path = pair()
    path.with_suffix(".hmsa").write_bytes(bytes(12))
    with pytest.raises(InputError, match=f"is not its partner.*0000000000000000, not {UID}"):
        imported(path)


def test_content_without_a_path_has_no_partner(pair, imported):
    with pytest.raises(InputError, match="give the path"):
        imported(pair().read_bytes())


@pytest.mark.parametrize(
    ("datasets", "conditions", "cause"),
    [
        (dataset("int16"), "", "cut short: the dataset ends at byte 16 and the file at 12"),
        (dataset(dimensions="<X>9999</X><Y>9999</Y>"), "", "cut short"),
        (dataset(more="<DataLength>3</DataLength>"), "", "DataLength is 3, but 4 values"),
        (dataset(more="<DataOffset>0</DataOffset>"), "", "lies within the file's UID"),
        (dataset("complex"), "", "unknown DatumType 'complex'"),
        ("", "", "describes no dataset"),
        (None, '<Calibration ID="Channel"><Values>1, 2</Values></Calibration>', "2 values cannot"),
        (None, '<Probe><Gains Count="3">1, 2</Gains></Probe>', "declares 3 values and holds 2"),
        (None, '<Probe><Gains ArrayType="float">1,5, 2,5</Gains></Probe>', "decimal commas"),
    ],
)
def test_broken_descriptions_are_refused(datasets, conditions, cause, pair, imported):
    with pytest.raises(InputError, match=f"a.xml:1: .*{cause}"):
        imported(pair(datasets, conditions))


def test_a_subclass_is_its_parent_and_a_bare_number_is_a_number(imported, pair):
    conditions = (
        '<Detector Class="XEDS/SDD"><FrameIntegration>8</FrameIntegration><Model>550</Model>'
        "<NumericalAperture>0.4</NumericalAperture><Slot>007</Slot></Detector>"
        '<Calibration Class="LinearDispersion" ID="Channel"><Quantity>Energy</Quantity>'
        "<Unit>eV</Unit><Gradient>10</Gradient></Calibration>"
    )
    output = imported(pair(conditions=conditions))
    assert output["Channel.XRayEnergy"].numbers == [0, 10, 20, 30]
    assert output["Detector.FrameIntegration"].quantity == (8, None)
    assert output["Detector.NumericalAperture"].quantity == (0.4, None)
    assert output["Detector.Model"].type == output["Detector.Slot"].type == "string"
