import base64

import numpy as np
import pytest

from maiml_rdf.errors import InputError, NotADocumentError
from tests.importers.output import EXAMPLES


def animl(step, samples="", before=""):
    return (
        f"<AnIML><SampleSet>{samples}</SampleSet><ExperimentStepSet>{before}"
        f'<ExperimentStep name="Run" experimentStepID="run">{step}</ExperimentStep>'
        "</ExperimentStepSet></AnIML>"
    )


def series(sets, kind="Float64", length=None, name="Yield"):
    stated = "" if length is None else f'length="{length}"'
    return animl(
        f'<Result name="Curve"><SeriesSet name="Curve" {stated}>'
        f'<Series name="{name}" seriesType="{kind}">{sets}</Series></SeriesSet></Result>'
    )


def setting(parameters):
    return animl(f'<Method><Category name="Oven">{parameters}</Category></Method>')


def encoded(values, item="<f8", attributes=""):
    packed = base64.b64encode(np.array(values, item).tobytes()).decode()
    return f"<EncodedValueSet {attributes}>{packed}</EncodedValueSet>"


def listed(values, element="D", attributes=""):
    cells = "".join(f"<{element}>{value}</{element}>" for value in values)
    return f"<IndividualValueSet {attributes}>{cells}</IndividualValueSet>"


def incremented(start, step, attributes="", element="D"):
    return (
        f"<AutoIncrementedValueSet {attributes}><StartValue><{element}>{start}</{element}>"
        f"</StartValue><Increment><{element}>{step}</{element}></Increment>"
        "</AutoIncrementedValueSet>"
    )


def beside_an_axis_of_three(sets):
    axis = f"<Series>{incremented(0, 1)}</Series></SeriesSet>"
    return series(sets, length=3).replace("</SeriesSet>", axis)


@pytest.fixture(scope="module")
def example(imported):
    return imported(EXAMPLES / "caffeine-lc.animl")


@pytest.fixture(scope="module")
def steps(example):
    return {results.text("description"): results for results in example.all("results")}


def test_nested_steps_and_data_references_name_their_inputs(steps):
    uuids = {name: results.text("uuid") for name, results in steps.items()}
    assert list(steps) == ["Separation", "UV spectrum 1", "UV spectrum 2", "Integration"]
    assert steps["UV spectrum 2"]["input"].items == [uuids["Separation"]]
    assert steps["Integration"]["input"].items == [uuids["UV spectrum 1"], uuids["UV spectrum 2"]]


def test_a_step_that_produced_data_is_its_input(imported):
    reference = '<ExperimentDataReference experimentStepID="made" dataPurpose="produced"/>'
    step = (
        f"<Infrastructure><ExperimentDataReferenceSet>{reference}"
        "</ExperimentDataReferenceSet></Infrastructure>"
    )
    others = '<ExperimentStep experimentStepID="made"/><ExperimentStep experimentStepID="made2"/>'
    made, made2, run = imported(animl(step, before=others)).all("results")
    assert made["input"].items == [run.text("uuid")]
    assert made2.keyed("input") == []


def test_a_nested_step_knows_its_point_in_the_unit_of_the_parent_series(steps):
    start = steps["UV spectrum 2"]["ParentDataPoint.StartValue"]
    assert (start.quantity, start.text("description")) == ((3.3, "min"), "Time")


def test_one_sample_is_one_material_in_every_step(example, steps):
    materials = [results.all("material")[0] for results in steps.values()]
    assert len({(each.text("uuid"), each.get("ref")) for each in materials}) == 1
    assert example["Sample.name"].value == "Green tea"
    assert example["SupportingSample.name"].value == "Water and methanol"
    assert example["Sample.barcode"].value == "004711"
    assert example["Tag.Project"].value == "beverages"


def test_the_only_sample_is_the_analysed_one_whatever_its_role(imported):
    reference = '<SampleReference sampleID="s" role="Reference Sample"/>'
    step = f"<Infrastructure><SampleReferenceSet>{reference}</SampleReferenceSet></Infrastructure>"
    assert imported(animl(step, '<Sample name="A" sampleID="s"/>'))["Sample.name"].value == "A"


def test_samples_that_no_step_uses_are_kept(imported):
    samples = '<Sample name="A" sampleID="a"/><Sample name="B" sampleID="b"/>'
    assert imported(animl("", samples)).values("Sample.name") == ["A", "B"]


def test_steps_take_the_method_of_their_template(example, steps):
    (template,) = (t for t in example.all("conditionTemplate") if t.keyed("Sample_Path_Length"))
    users = [
        name
        for name, results in steps.items()
        if template.get("id") in [condition.get("ref") for condition in results.all("condition")]
    ]
    assert users == ["UV spectrum 1", "UV spectrum 2"]


def test_author_device_and_audit_trail_become_agents_and_events(example):
    first, *_, signing = example.all("event")
    assert first["timestamp"].value == "2025-03-04T09:30:00+01:00"
    assert first.target("ownerRef").text("description") == "operator-1"
    assert first.target("creatorRef")["serialNumber"].value == "0042"
    assert first.target("creatorRef").target("vendorRef").text("description") == (
        "Example Instruments"
    )
    assert signing["timestamp"].value == "2025-03-04T11:00:00+01:00"
    assert signing["AuditTrailEntry.Reason"].value == "Release"
    assert signing.target("ownerRef").text("description") == "reviewer-1"
    assert example.values("Author.Name") == ["operator-1"]


def test_bare_words_are_qualified_by_their_path(example):
    assert example["Oven.Temperature"].quantity == (40, "°C")
    assert example["Sample.Description.Mass"].quantity == (250.4, "mg")
    assert example["Injection_Volume"].quantity == (5, "µL")
    assert example["Peak_Table.Name"].items == ["Gallic acid", "Caffeine"]


@pytest.mark.parametrize(
    ("kind", "item", "values"),
    [
        ("Int32", "<i4", [-(2**31), 7]),
        ("Int64", "<i8", [2**63 - 1, -1]),
        ("Float32", "<f4", [0.10000000149011612, -2.5]),
        ("Float64", "<f8", [0.1, 1e300]),
        ("Float", "<f4", [1.5, 2.5]),
        ("Float", "<f8", [1.5, 2.5]),
    ],
)
def test_encoded_values_are_exact(kind, item, values, imported):
    column = imported(series(encoded(values, item), kind, length=2))["Yield"]
    assert column.items == [repr(value) for value in values]


@pytest.mark.parametrize(
    ("sets", "length", "expected"),
    [
        (incremented(0, 0.1), 4, [0, 0.1, 0.2, 0.3]),
        (incremented(5, -2, 'endIndex="2"', "I"), None, [5, 3, 1]),
        (incremented(1, 1, 'endIndex="1"') + incremented(9, 1, 'startIndex="2"'), 4, [1, 2, 9, 10]),
        (listed([1, 2]) + listed([3]), 3, [1, 2, 3]),
        (listed([3], "D", 'startIndex="2"') + listed([1], "D", 'startIndex="0"'), 3, [1, None, 3]),
        (encoded([1]) + encoded([2, 3], attributes='startIndex="2"'), 4, [1, None, 2, 3]),
        (listed([1.5], "Float64"), 1, [1.5]),
        ('<IndividualValueSet><D>1</D><D nil="true"/></IndividualValueSet>', 2, [1, None]),
        ("<D>1</D><D>2</D>", 2, [1, 2]),
        ("<D>1</D><D>2</D>" + encoded([1, 2]), 2, [1, 2]),
        (f"<EncodedValueSet>{listed([4, 5])}</EncodedValueSet>", 2, [4, 5]),
    ],
)
def test_value_sets(sets, length, expected, imported):
    output = imported(series(sets, length=length))
    assert output["Yield"].numbers == expected
    assert len(output.all("content")) == 1
    assert not output.warnings


def test_values_beside_a_value_set_that_differ_from_it_are_kept(imported):
    output = imported(series("<D>1</D><D>9</D>" + encoded([1, 2])))
    assert (output["Yield"].numbers, output["Series.otherValues"].numbers) == ([1, 2], [1, 9])
    assert "both were kept" in output.warnings


@pytest.mark.parametrize(
    ("kind", "element", "values", "type_name"),
    [
        ("String", "S", ["two words", "", "007"], "contentStringEnum"),
        ("Boolean", "Boolean", ["true", "false"], "contentBooleanList"),
        ("DateTime", "DateTime", ["2020-01-02T03:04:05Z"], "contentDateTimeList"),
        ("Int64", "L", ["9007199254740993"], "contentLongList"),
        ("Int32", "D", ["1.0", "2.0"], "contentDoubleList"),
        ("PNG", "PNG", ["iVBORw0KGgo="], "contentBase64BinaryList"),
    ],
)
def test_series_of_each_type(kind, element, values, type_name, imported):
    column = imported(series(listed(values, element), kind))["Yield"]
    assert (column.items, column.type) == (values, type_name)


@pytest.mark.parametrize(
    ("inside", "type_name", "value"),
    [
        ("<I>3</I>", "long", "3"),
        ("<F>2.50</F>", "double", "2.50"),
        ("<S>007</S>", "string", "007"),
        ('<S>0.1</S><Unit label="mm"/>', "double", "0.1"),
        ('<Unit label="mm"/>12', "double", "12"),
        ("<Boolean>True</Boolean>", "boolean", "true"),
        ("<DateTime>2020-01-02T03:04:05.1234567Z</DateTime>", "dateTime", None),
        ("<PNG>iVBORw0KGgo=</PNG>", "base64Binary", "iVBORw0KGgo="),
        ("<EmbeddedXML><a b='1'/></EmbeddedXML>", "string", '<a b="1"/>'),
    ],
)
def test_parameters_of_each_type(inside, type_name, value, imported):
    parameter = imported(setting(f'<Parameter name="Knob">{inside}</Parameter>'))["Knob"]
    assert (parameter.type, parameter.value) == (type_name, value or inside[10:-11])


@pytest.mark.parametrize(
    ("name", "unit", "expected"),
    [
        ("Knob", '<Unit label="C"><SIUnit offset="273">K</SIUnit></Unit>', "°C"),
        ("Knob", '<Unit label="C"/>', "C"),
        ("Knob", '<Unit label="A"><SIUnit>A</SIUnit></Unit>', "A"),
        ("Knob", '<Unit label="A"><SIUnit>1</SIUnit></Unit>', "AU"),
        ("Peak absorbance", '<Unit label="A"/>', "AU"),
        ("Knob", '<Unit label="T"><SIUnit>1</SIUnit></Unit>', "transmittance"),
        ("Knob", '<Unit label="N"><SIUnit>N</SIUnit></Unit>', "newton"),
        ("Knob [mL]", "", "mL"),
        ("Knob [left]", "", None),
    ],
)
def test_a_label_with_two_readings_is_settled_only_by_the_file(name, unit, expected, imported):
    (column,) = imported(series(listed([1]) + unit, name=name)).all("content")
    assert column.units == expected


def test_a_setting_spread_over_a_category(imported):
    output = imported(
        setting(
            '<Parameter name="value"><D>40</D></Parameter>'
            '<Parameter name="unit"><S>k_V</S></Parameter>'
        )
    )
    assert output["Oven"].quantity == (40, "kV")


def test_stand_ins_for_no_value_are_keyed_apart(imported):
    output = imported(setting('<Parameter name="Knob"><S>nan</S></Parameter>'))
    assert (output.keyed("Knob"), output.values("Knob.unset")) == ([], ["nan"])


def test_what_stands_in_an_unknown_wrapper_is_still_understood(imported):
    table = f'<SeriesSet><Series name="Yield" seriesType="Float64">{encoded([1, 2])}</Series>'
    for wrapper in ("<Result><Page>{}</Page></Result>", "<ResultSet>{}</ResultSet>"):
        (result,) = imported(animl(wrapper.format(f"{table}</SeriesSet>"))).all("result")
        assert result["Yield"].numbers == [1, 2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (series(encoded([1, 2], attributes='endIndex="2"')), "cut short: it holds 2 of 3"),
        (series(encoded([1, 2, 3], "<f4")), "12 bytes are no whole number of Float64"),
        (series("<EncodedValueSet>AAAAA</EncodedValueSet>"), "cut short or are not base64"),
        (series(listed([1], "D", 'startIndex="0"') * 2), "both give row 0"),
        (beside_an_axis_of_three(encoded([1, 2])), "has 2 values where another has 3; it is cut"),
        (series(incremented(0, 1)), "give an endIndex"),
        (series(incremented(0, "0,5"), length=2), "numbers with a decimal point"),
        (series(listed([1]), length="many"), "must be a whole number, not 'many'"),
    ],
)
def test_broken_series_are_refused(text, cause, imported):
    with pytest.raises(InputError, match=f":1: .*{cause}"):
        imported(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (series(listed([1, 2]), length=306), "declares 306 rows and holds 2"),
        (beside_an_axis_of_three(listed([1, 2])), "left out of their table"),
        (series(encoded([1]), "String"), "kept as base64"),
        (animl("", before='<ExperimentStep templateUsed="t"/>'), "template 't'"),
        (animl("", '<Sample sampleID="s"/>' * 2), "two samples have the sampleID 's'"),
    ],
)
def test_oddities_warn(text, warning, imported):
    assert warning in imported(text).warnings


def test_an_empty_file_is_no_document(imported):
    with pytest.raises(NotADocumentError, match="without any sample or measurement"):
        imported("<AnIML/>")


def test_null_is_no_value_wherever_it_stands(imported):
    method = "<Method><Device><Name>Vega</Name><Manufacturer>null</Manufacturer></Device></Method>"
    output = imported(animl(method, '<Sample name="Blank" sampleID="s" comment="null"/>'))
    assert (output.keyed("Sample.comment"), output.values("Sample.comment.unset")) == ([], ["null"])
    assert output.all("vendor")[0].text("name") == "import:unknown"


def test_an_empty_sample_reference_is_called_empty(imported):
    references = '<SampleReferenceSet><SampleReference sampleID=""/></SampleReferenceSet>'
    output = imported(animl(f"<Infrastructure>{references}</Infrastructure>"))
    assert "its sampleID is empty" in output.warnings


def test_a_parameter_without_a_type_is_a_number_unless_it_identifies(imported):
    output = imported(
        setting('<Parameter name="Ramps">3</Parameter><Parameter name="Lot">3</Parameter>')
    )
    assert (output["Ramps"].type, output["Lot"].type) == ("double", "string")
