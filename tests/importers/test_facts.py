"""Every row of FACTS.tsv about an imported format, worked out again from the MaiML."""

import csv
import re

import pytest

from maiml_rdf.errors import NotADocumentError
from maiml_rdf.xml.parsing import parse_xml
from tests.importers.output import REAL_NAMES

SIDECARS = ("chemstation/gc6890_sample.xml", "chemstation/gc6890_limsinf.xml")
NUMBER = r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[+-]?\d+)?(?![\w.])"


def named(output, name):
    return next(
        each
        for each in output.all("property") + output.all("content")
        if name in (each.text("description"), each.get("key").partition(":")[2])
    )


def counts(output):
    samples = {*output.values("Sample.sampleID"), *output.values("SupportingSample.sampleID")}
    return f"{len(samples)} / {len(output.keyed('ExperimentStep.name'))}"


def series(output, name):
    column = named(output, name)
    values = column.numbers
    # The file gives this unit in the name alone, from where the importer takes it.
    units = "none" if column.units is None or f"[{column.units}]" in name else column.units
    return f"{len(values)}; {values[0]}; {values[-1]}; {sum(values)}; {units}"


def with_units(output, key):
    return f"{output.keyed(key)[0].value.rstrip('.')} {output.keyed(key)[0].units}"


def shape(output):
    return {each.value: int(each["Dimension.size"].value) for each in output.keyed("Dimension")}


def dataset(output):
    sizes = " ".join(f"{name}={size}" for name, size in shape(output).items())
    return f"{output['Dataset.DatumType'].value}; {sizes}; {sum(output['Dataset.Values'].numbers)}"


def maximum(output):
    values = output["Dataset.Values"].numbers
    index = values.index(max(values))
    energy = output["Channel.XRayEnergy"]
    return f"{values[index]} at Channel={index} = {energy.numbers[index]} {energy.units}"


def value_at(output, indices):
    position = 0
    for name, size in reversed(shape(output).items()):
        position = position * size + int(re.search(rf"{name}=(\d+)", indices)[1])
    return str(output["Dataset.Values"].numbers[position])


def injection(output):
    written = output["InjectionDateTime"]["sourceText"].value
    return f"{output['SampleName'].value}; {output['InjVolume'].value}; {written}"


def peaks(output):
    times, areas = output["Peak.RetTime"], output["Peak.Area"]
    assert (times.units, areas.units) == ("min", "pA*s")
    return f"{len(times.numbers)}; {times.numbers[0]}; {sum(areas.numbers)}"


def spectra(output):
    sizes = [
        sum(len(column.items) for column in results.keyed("peak.chemicalShift"))
        for results in output.all("results")
    ]
    return f"{','.join(output.values('spectrum.type'))}; {','.join(map(str, sizes))}"


def curve(output):
    x, y = [column.numbers for column in output.all("content") if column.get("axis")][:2]
    assert len(x) == len(y)
    return f"{len(x)}; {x[0]}; {x[-1]}; {sum(y)}"


def first_peak(output):
    shifts = output.keyed("peak.chemicalShift")[0]
    return f"{shifts.numbers[0]}; {f'units:{shifts.units}' if shifts.units else 'none'}"


def inline_value(output):
    size = int(output["Dataset.DataOffset"].value)  # the binary ends where the dataset should begin
    return f"{output['Dataset.Values'].value}; {size}"


ANSWERS = {
    "count of Sample.*": counts,
    "first //Device/Name": lambda output: output.values("Device.Name")[0],
    'first Parameter "(.*)"': with_units,
    'first Series "(.*)".*': series,
    "(?:SHA-1|MD5) of.*": lambda output: str("checksum" not in output.warnings),
    "BeamVoltage": lambda output: with_units(output, "Probe.BeamVoltage"),
    "datum type.*": dataset,
    "maximum.*": maximum,
    "inline value.*": inline_value,
    "value at zero-based index (.*)": value_at,
    "SampleName; InjVolume.*": injection,
    "peaks; first RetTime.*": peaks,
    "spectrum types.*": spectra,
    "first spectrum.*": curve,
    "first peak.*": first_peak,
}


@pytest.fixture(scope="module")
def facts(real_data):
    with (real_data / "FACTS.tsv").open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))
    return [row for row in rows if not row["file"].startswith("maiml/")]


def test_no_file_with_facts_is_left_out(facts):
    assert {row["file"] for row in facts} == {*REAL_NAMES, *SIDECARS}


@pytest.mark.parametrize("name", REAL_NAMES)
def test_known_values(name, facts, real_data, imported):
    output = imported(real_data / name)
    for row in (row for row in facts if row["file"] == name):
        (found,) = (
            answer(output, *match.groups())
            for question, answer in ANSWERS.items()
            if (match := re.fullmatch(question, row["fact"]))
        )
        assert re.sub(NUMBER, "#", found) == re.sub(NUMBER, "#", row["value"]), row["fact"]
        expected = [float(each) for each in re.findall(NUMBER, row["value"])]
        numbers = [float(each) for each in re.findall(NUMBER, found)]
        assert numbers == pytest.approx(expected, rel=1e-9), row["fact"]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        (SIDECARS[0], {"Name": "140+H", "Version": "3"}),
        (SIDECARS[1], dict.fromkeys(("LimsKField1", "LimsKField2", "LimsKField3"), " ")),
    ],
)
def test_sidecars_are_read_and_passed_over(name, values, real_data, imported):
    root = parse_xml((real_data / name).read_bytes(), name)
    assert {key: root.findtext(key) for key in values} == values
    with pytest.raises(NotADocumentError, match="sidecar"):
        imported(real_data / name)
