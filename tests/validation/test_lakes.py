"""Validating a lake, and keeping faulty files out of one."""

import uuid

import pytest

import maiml_rdf
from tests.documents import EXAMPLES, prop
from tests.validation.specimen import specimen

FAULTY = EXAMPLES / "profiles" / "faulty.maiml"


@pytest.fixture
def lake(tmp_path):
    with maiml_rdf.Lake(tmp_path / "lake") as lake:
        yield lake


def test_a_lake_has_the_findings_of_its_files(lake, real_data):
    lake.ingest(real_data / "maiml")
    assert lake.validate() == maiml_rdf.validate((real_data / "maiml").resolve())


def test_lines_come_from_rebuilt_xml_once_the_file_is_gone(lake, tmp_path):
    path = tmp_path / "a.maiml"
    path.write_bytes(FAULTY.read_bytes())
    lake.ingest(path, EXAMPLES / "lake")
    (before,) = lake.validate("a.maiml").files
    path.write_text(specimen(), encoding="utf-8")
    (after,) = lake.validate("a.maiml").files
    assert (before.is_rebuilt, after.is_rebuilt) == (False, True)
    assert [(f.element, f.message) for f in after.findings] == [
        (f.element, f.message) for f in before.findings
    ]
    written = maiml_rdf.to_maiml(maiml_rdf.to_rdf(FAULTY)).decode().splitlines()
    assert "sampleTemplat" in written[after.findings[0].line - 1]


def test_a_profile_sees_the_lakes_thesaurus(lake, tmp_path, cli):
    lake.ingest(FAULTY)
    arguments = "validate", "--lake", tmp_path / "lake", "--shapes", EXAMPLES / "profiles"
    assert "sem-voltage-range" not in cli(*arguments).out
    lake.thesaurus.map("AccVoltage", "AcceleratingVoltage")
    outcome = cli(*arguments)
    assert "sem-voltage-range" in outcome.out
    assert outcome.status == 1


def test_strict_ingest_refuses_violations_and_takes_warnings(lake):
    report = lake.ingest(FAULTY, EXAMPLES / "lake" / "borealis-steel.maiml", strict=True)
    (refused,) = report.refused
    assert refused.line == maiml_rdf.validate(FAULTY).findings[0].line
    assert "[dangling-reference]" in refused.cause
    assert [file.path.endswith("borealis-steel.maiml") for file in lake.files()] == [True]


def test_counts_of_findings_keep_to_their_time_and_follow_taught_units(lake, tmp_path):
    path = tmp_path / "a.maiml"
    path.write_text(specimen(prop("v:a", "x", units="millim")), encoding="utf-8")
    lake.ingest(path)

    def within(seconds):
        return list(lake.count_findings(seconds=seconds).values())

    assert within(0) == [None]
    assert within(60) == [(1, 1)]
    assert within(0) == [(1, 1)]
    lake.thesaurus.add_unit("millim", "mm")
    assert within(60) == [(1, 0)]


def test_an_import_that_an_earlier_release_made_keeps_its_places(tmp_path, monkeypatch):
    animl = (EXAMPLES / "formats" / "caffeine-lc.animl").read_text("utf-8")
    (tmp_path / "a.animl").write_text(animl.replace('label="min"', 'label="jiffies"'), "utf-8")
    with maiml_rdf.Lake() as lake:
        lake.ingest(tmp_path / "a.animl")
        monkeypatch.setattr("maiml_rdf.authoring.element_factory._OUR_UUIDS", uuid.UUID(int=1))
        findings = lake.validate().findings
    assert findings
    assert all(each.line and each.element for each in findings)
