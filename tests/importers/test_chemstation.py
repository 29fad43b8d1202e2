import hashlib

import pytest

from maiml_rdf import Lake
from maiml_rdf.errors import NotADocumentError
from tests.importers.output import EXAMPLES, example_text

SIGNAL = "<Signal><Description>{}</Description><XUnits>min</XUnits><YUnits>pA</YUnits>{}</Signal>"


def export(information="", signals="", peaks="", more=""):
    return (
        f"<ChemStationResult><SampleInformation><SampleName>A</SampleName>{information}"
        f"</SampleInformation><Chromatograms>{signals}</Chromatograms>"
        f"<Results><ResultsGroup>{peaks}</ResultsGroup></Results>{more}</ChemStationResult>"
    )


def integrated(time, area):
    return f"<IntegrationResults><RetTime>{time}</RetTime><Area>{area}</Area></IntegrationResults>"


def peak(signal, time, more):
    return (
        f'<Peak><SignalDesc>{signal}</SignalDesc><MeasRetTime Unit="min">{time}</MeasRetTime>'
        f"{more}</Peak>"
    )


@pytest.fixture(scope="module")
def example(imported):
    return imported(EXAMPLES / "caffeine-result.xml")


def test_sample_and_injection(example):
    (material,) = example.all("material")
    assert not example.warnings
    assert (material["SampleName"].value, material["LimsID"].value) == ("Cola", "000123")
    assert material["CustomField.Shelf_life"].quantity == (180, None)
    assert (material.keyed("Dilution"), material.values("Dilution.unset")) == ([], ["-1"])
    assert example["InjVolume"].quantity == (10, "µL")
    assert example["InjVolume"]["supplied"].value == "units"
    assert example["timestamp"].value == "2025-03-06T10:15:42"


def test_modules_are_creators(example):
    creators = [
        (each.text("description"), each.values("serialNumber")) for each in example.all("creator")
    ]
    assert creators == [("Pump", ["0017"]), ("Diode array detector", []), ("ChemStation", [])]


def test_both_lists_of_peaks_are_one_table(example):
    assert example["Peak.RetTime"].numbers == [1.25, 3.31]
    assert (example["Peak.Area"].numbers, example["Peak.Area"].units) == ([200, 800], "mAU*s")
    assert example["Peak.Name"].items == ["", "Caffeine"]
    assert example["Peak.Amount"].numbers == [None, 100]
    assert example["Peak.PlatesHalfWidth"].numbers == [None, 5016.4]
    assert example["Peak.PlatesHalfWidth.Suitability"].items == ["", "="]


def test_noise_calibration_fractions_and_custom_results(example):
    assert example["NoisePeriod.Noise6SD"].numbers == [0.21]
    assert example["Curve.Correlation"].quantity == (0.9998, None)
    assert (example["Level.Amount"].numbers, example["Level.Amount"].units) == ([50, 150], "mg/L")
    assert example["Fraction.Location"].items == ["P1-A-01"]
    assert example["CustomResult.Verdict"].value == "within limits"


def test_peaks_join_only_their_own_signal(imported):
    signals = "".join(SIGNAL.format(name, integrated(1.5, 9)) for name in ("FID1 A, ", "FID2 B, "))
    figures = "<Name>X</Name><Area>8</Area><WidthHalfHeight>2.2e-002</WidthHalfHeight>"
    peaks = peak("FID2 B,", "1.50", figures) + peak("FID2 B,", 4, "") + peak("TCD", 7, "")
    first, second, third = imported(export(signals=signals, peaks=peaks)).all("result")
    assert first.keyed("Peak.Name") == []
    assert second["Peak.RetTime"].numbers == [1.5, 4]
    assert (second["Peak.Area"].numbers, second["Peak.Area.reported"].numbers) == (
        [9, None],
        [8, None],
    )
    assert second["Peak.WidthHalfHeight"].numbers == [0.022, None]
    assert second["Peak.WidthHalfHeight"].units == "min"
    assert third["Peak.RetTime"].numbers == [7]


def test_a_compound_that_was_not_found_has_no_retention_time(imported):
    output = imported(export(peaks=peak("A", 0, "<Name>X</Name>") + peak("A", 2, "")))
    assert output["Peak.RetTime"].numbers == [None, 2]


def test_the_injection_volume_is_what_was_injected(imported):
    output = imported(export("<InjVolume>5</InjVolume><ActInjVolume>2</ActInjVolume>"))
    assert output["InjVolume"].quantity == (2, "µL")
    assert output["InjVolume.overridden"].quantity == (5, "µL")


@pytest.mark.parametrize("codec", ["iso-8859-1", "utf-16"])
def test_the_checksum_covers_the_bytes_in_their_own_encoding(codec, imported):
    blank = f'<?xml version = "1.0" encoding="{codec}"?>\r\n' + export("<SampleInfo>©</SampleInfo>")
    blank = blank.replace("<ChemStationResult>", f'<ChemStationResult checksum="{"0" * 32}">')
    signed = blank.replace("0" * 32, hashlib.md5(blank.encode(codec)).hexdigest())
    assert not imported(signed.encode(codec)).warnings
    assert "checksum does not match" in imported(signed.replace("©", "®").encode(codec)).warnings


def test_a_worklist_is_a_protocol_of_scheduled_samples(imported):
    output = imported(EXAMPLES / "caffeine-worklist.xml")
    samples = [(t["SampleName"].value, t["LimsID"].value) for t in output.all("materialTemplate")]
    assert output.type == "protocolFileRoot"
    assert samples == [("Cola", "000123"), ("Energy drink", "000124")]
    assert [each.quantity for each in output.keyed("InjVolume")] == [(10, "µL")] * 2
    assert len(output.all("instruction")) == 2
    assert output["CommonInformation.Order"].value == "A-77"


def test_a_worklist_of_the_cerity_dialect(imported):
    more = '<calibration LEVEL="2"/><Multipliers><Multiplier>3</Multiplier></Multipliers>'
    output = imported(example_text("caffeine-worklist.xml").replace("<Name>Cola", more + "<Name>"))
    assert output["calibration.LEVEL"].value == "2"
    assert output["Multipliers.Multiplier"].quantity == (3, None)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("<Sample><Name/><Dilution>1</Dilution></Sample>", "sample sidecar"),
        (r'<SampleLimsInfo xmlns:xsi="http:\\www.w3.org\2001"/>', "LIMS sidecar"),
        ('<ArchiveCatalog xmlns="urn:x"><Head/></ArchiveCatalog>', "archive catalogue"),
        ("<ArchivingCatalog/>", "archive catalogue"),
        ("<Sample><Colour/></Sample>", "not MaiML"),
        ("<Samples><Sample><Colour/></Sample></Samples>", "not MaiML"),
    ],
)
def test_files_without_results_are_named_for_what_they_are(text, word, imported):
    with pytest.raises(NotADocumentError, match=word):
        imported(text)


def test_a_calibrated_compound_is_not_thereby_in_the_sample(imported, tmp_path):
    calibration = (
        "<CalibrationInformation><Compound><Name>Benzene</Name><CompoundSignal>"
        "<ExpRetTime>2.5</ExpRetTime></CompoundSignal></Compound></CalibrationInformation>"
    )
    peaks = peak("A", 0, "<Name>Benzene</Name>") + peak("A", 2, "<Name>Toluene</Name>")
    (file := tmp_path / "run.xml").write_text(export(peaks=peaks, more=calibration))
    output = imported(file)
    assert output["CompoundSignal.ExpRetTime"].quantity == (2.5, "min")
    assert output["Peak.Name.notFound"].items == ["Benzene", ""]
    with Lake(tmp_path / "lake") as lake:
        lake.ingest(file)
        assert not lake.table("CompoundName", where="CompoundName = Benzene").rows
        assert lake.table("CompoundName", where="CompoundName = Toluene").rows


@pytest.mark.parametrize(
    "written",
    [
        *("05-Okt-22, 15:48:20", "05-oct.-22, 15:48:20", "05-ott-22, 15:48:20"),
        *("05-out-22, 15:48:20", "05-окт-22, 15:48:20", "05-10月-22, 15:48:20"),
        *("05-十月-22, 15:48:20", "Mittwoch, 5. Oktober 2022 15:48:20"),
        *("miércoles, 5 de octubre de 2022 3:48:20 p. m.", "5 октября 2022 г. 15:48:20"),
        *("quarta-feira, 5 de outubro de 2022 15:48:20", "Wednesday, October 05, 2022 3:48:20 PM"),
        *("2022/10/05 15:48:20", "22年10月5日 15:48:20", "2022年10月5日(水) 午後 3:48:20"),
        *("2022/10/5 星期三 下午3:48:20", "2022년 10월 5일 수요일 오후 3:48:20"),
    ],
)
def test_dates_in_the_language_of_the_computer(written, imported):
    output = imported(export(f"<InjectionDateTime>{written}</InjectionDateTime>"))
    assert (output["timestamp"].value, output.warnings) == ("2022-10-05T15:48:20", "")


@pytest.mark.parametrize("day", ["05-jui-22", "05-Xyz-22", "05.10.22", "05:10:22"])
def test_a_date_that_is_open_stays_text(day, imported):
    output = imported(export(f"<InjectionDateTime>{day}, 15:48:20</InjectionDateTime>"))
    assert not output.keyed("timestamp")
    assert "kept as text" in output.warnings
