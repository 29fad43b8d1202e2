import pytest

from tests.documents import prop

LATER = "2026-02-03T10:00:00+09:00"
MEANINGS = {"When": "MeasurementTime", "Day": "MeasurementDate", "Clock": "MeasurementTimeOfDay"}


def time_of(lake_of, values, **details):
    meanings = {term: concept for term, concept in MEANINGS.items() if f'"v:{term}"' in values}
    table = lake_of(prop("v:N", 1) + values, meanings, **details).table("time", "N", long=True)
    row = dict(zip(table.columns, table.rows[0], strict=True))
    return row["time"], row["time_source"]


def text(key, value):
    return prop(f"v:{key}", value, "string")


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("2024-04-25T16:24:55+09:00", "2024-04-25T16:24:55+09:00"),
        ("2024/4/25 4:24 PM", "2024-04-25T16:24:00"),
        ("2024-04-25 16:24:55 +0900", "2024-04-25T16:24:55+09:00"),
        ("2024-04-25 16:24:55 JST", "2024-04-25T16:24:55"),
        ("２０２４年４月２５日 １６時２４分５秒", "2024-04-25T16:24:05"),
        ("Thu Apr 25 2024 16:24:55", "2024-04-25T16:24:55"),
        ("25.04.2024", "2024-04-25"),
        ("20240425", "2024-04-25"),
        ("20240425_162455", "2024-04-25T16:24:55"),
    ],
)
def test_a_stated_time_beats_a_later_event(lake_of, written, expected):
    assert time_of(lake_of, text("When", written), event=LATER, date=LATER) == (expected, "value")


@pytest.mark.parametrize(
    "written", ["03/04/2024", "24/04/25 16:24", "1899-12-30T00:00:00", "2024-13-01", "soon", "7"]
)
def test_a_time_with_two_readings_or_none_is_not_used(lake_of, written):
    assert time_of(lake_of, text("When", written), event=LATER) == (LATER, "event")


def test_the_documents_date_comes_last(lake_of):
    assert time_of(lake_of, "", date=LATER) == (LATER, "document")


def test_a_day_and_a_time_of_day_are_joined(lake_of):
    values = text("Day", "2013/07/29") + text("Clock", "2:42:10 PM")
    assert time_of(lake_of, values, event=LATER) == ("2013-07-29T14:42:10", "value")


def test_each_day_takes_the_time_of_day_beside_it(lake_of):
    values = "".join(
        prop("v:Scan", None, "propertyList", text("Day", day) + text("Clock", clock))
        for day, clock in (("2013-07-30", "01:00"), ("2013-07-29", "23:00"))
    )
    assert time_of(lake_of, values) == ("2013-07-29T23:00:00", "value")


@pytest.mark.parametrize(
    ("written", "source"), [("2026-02-03 10:00:00", "value"), ("2026-02-03", "event")]
)
def test_an_event_that_agrees_adds_the_zone_or_the_hour(lake_of, written, source):
    assert time_of(lake_of, text("When", written), event=LATER) == (LATER, source)
