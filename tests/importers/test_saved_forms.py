"""Files as people save them: other encodings, decimal commas and local dates."""

import re

import pytest

from maiml_rdf.errors import InputError
from tests.importers.output import EXAMPLE_NAMES, example_text, saved_as

JAPANESE = "試料①㎝"


def declaring(text, encoding):
    return text.replace('encoding="UTF-8"', f'encoding="{encoding}"')


FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "utf-16 that declares utf-8": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: declaring(text, "UTF-16").encode("utf-16-be"),
    "shift_jis": lambda text: declaring(text, "Shift_JIS").encode("cp932"),
    "euc-jp": lambda text: declaring(text, "EUC-JP").encode("euc_jis_2004"),
    "blank lines first": lambda text: f"\n\n{text}".encode(),
}


def japanese(name):
    text = example_text(name).replace("µ", "u")
    return re.sub("Green tea|Steel 304|Cola|Ethanol", JAPANESE, text)


def without_hash(output):
    return re.sub("<hash.*", "", str(output), count=1)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_how_a_file_was_saved_changes_only_its_hash(name, form, imported, tmp_path):
    plain = imported(saved_as(tmp_path, name, japanese(name)))
    other = imported(saved_as(tmp_path, name, FORMS[form](japanese(name))))
    assert JAPANESE in str(other)
    assert without_hash(other) == without_hash(plain)


def test_an_undeclared_encoding_is_asked_for(imported):
    data = japanese("ethanol-nmr.cml").encode("cp932")
    with pytest.raises(InputError, match="--encoding"):
        imported(data)
    assert imported(data, encoding="cp932")["sample.name"].value == JAPANESE


@pytest.mark.parametrize("written", ["1,5", "1.234,5", "1,234.5", "1_000", "１２", "1 500"])
@pytest.mark.parametrize(
    ("name", "value", "key"),
    [
        ("caffeine-lc.animl", "250.4", "Sample.Description.Mass"),
        ("steel-eds.xml", "20.", "Probe.BeamVoltage"),
        ("caffeine-result.xml", "0.9998", "Curve.Correlation"),
        ("caffeine-worklist.xml", "10", "InjVolume"),
        ("ethanol-nmr.cml", "298", "term.temp"),
    ],
)
def test_a_local_number_keeps_its_text(name, value, key, written, imported, tmp_path):
    text = example_text(name).replace(f">{value}<", f">{written}<")
    output = imported(saved_as(tmp_path, name, text))
    assert (output.keyed(key)[0].type, output.keyed(key)[0].value) == ("string", written)
    if "," in written:
        assert f"kept as text: {key} {written!r}" in output.warnings


def test_a_decimal_comma_in_a_column_leaves_a_gap(imported):
    output = imported(example_text("caffeine-result.xml").replace(">1.25<", ">1,25<"))
    assert output["Peak.RetTime"].numbers == [None, 3.31]
    assert output["Peak.RetTime"]["sourceText"].items == ["1,25"]
    assert "kept as text: Peak.RetTime '1,25'" in output.warnings


def injected_at(written):
    return example_text("caffeine-result.xml").replace("06-Mar-25, 10:15:42", written)


@pytest.mark.parametrize(
    ("written", "options", "expected"),
    [
        ("4/19/94 7:52:24 AM", {}, "1994-04-19T07:52:24"),
        ("4/19/94 12:00:01 AM", {}, "1994-04-19T00:00:01"),
        ("Thursday, February 01, 2007 1:28:51 PM", {}, "2007-02-01T13:28:51"),
        ("Thursday 12 May 2022 15:24:02", {}, "2022-05-12T15:24:02"),
        ("23.08.2022 9:05", {}, "2022-08-23T09:05:00"),
        ("2022/01/02 09:05:00", {}, "2022-01-02T09:05:00"),
        ("2022年1月2日 9:05:00", {}, "2022-01-02T09:05:00"),
        ("01/02/03 04:05", {"date_order": "dmy"}, "2003-02-01T04:05:00"),
        ("01/02/03 04:05", {"date_order": "mdy"}, "2003-01-02T04:05:00"),
        ("01/02/03 04:05", {"date_order": "ymd"}, "2001-02-03T04:05:00"),
        ("2022-07-01 12:00 UTC-03:30", {"timezone": "UTC"}, "2022-07-01T12:00:00-03:30"),
        ("2022-01-01 12:00 AUS Eastern Standard Time", {}, "2022-01-01T12:00:00+11:00"),
        ("2022-07-01 12:00", {"timezone": "Europe/Berlin"}, "2022-07-01T12:00:00+02:00"),
        ("2022-10-30 02:30", {"timezone": "Europe/Berlin"}, "2022-10-30T02:30:00"),
    ],
)
def test_dates_with_one_reading(written, options, expected, imported):
    output = imported(injected_at(written), **options)
    assert output["timestamp"].value == output["InjectionDateTime"].value == expected
    assert output["InjectionDateTime"]["sourceText"].value == written


@pytest.mark.parametrize(
    ("written", "reason"),
    [
        ("01/02/2003 04:05", "give --date-order"),
        ("23/08/22 04:05", "give --date-order"),
        ("2022-02-30 04:05", "not a date in a known form"),
        ("12-Xyz-22, 11:24:28", "not a date in a known form"),
        ("2022-01-02 25:00", "no such time of day"),
        ("2022-01-02 04:05 CST", "its time zone is unknown"),
        ("44796.53", "not a date with a time of day"),
    ],
)
def test_other_dates_keep_their_text_and_are_reported(written, reason, imported):
    output = imported(injected_at(written))
    assert (output["InjectionDateTime"].type, output["InjectionDateTime"].value) == (
        "string",
        written,
    )
    assert output.keyed("timestamp") == []
    assert reason in output.warnings


def test_a_zone_from_the_option_is_marked_as_supplied(imported):
    timestamp = imported(injected_at("2022-07-01 12:00"), timezone="+09:00")["timestamp"]
    assert (timestamp.value[-6:], timestamp.values("supplied")) == ("+09:00", ["time zone"])
    with pytest.raises(InputError, match="unknown time zone 'JST'"):
        imported(injected_at("2022-07-01 12:00"), timezone="JST")
