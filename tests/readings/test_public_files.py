"""Each expected value was read from the raw file."""

import re
from collections import defaultdict

import pytest

from maiml_rdf import Lake
from tests.documents import EXAMPLES

NMR = "NuclearMagneticResonanceSpectroscopy"
TECHNIQUES = {
    "GC-MS.maiml.zip": "GasChromatographyMassSpectrometry",
    "XRF.maiml.zip": "XRayFluorescence",
    "sem_irregular.maiml": "ScanningElectronMicroscopy",
    "sem_no_namespace.maiml": "ScanningElectronMicroscopy",
    "breccia_eds.xml": "EnergyDispersiveXRaySpectroscopy",
    "gc6890_result.xml": "GasChromatography",
    "bruker_mq20.animl": NMR,
    "rheo_base64.animl": "Rheometry",
    "synefex_lcms.animl": "LiquidChromatographyMassSpectrometry",
    "synthetic_nirs.animl": "NearInfraredSpectroscopy",
    "jsv_chloroaniline_ir.cml": "FourierTransformInfraredSpectroscopy",
    "jumbo_agilent_ms.cml": "MassSpectrometry",
    "nmr_pipe_delimited.cml": NMR,
    "nmrshiftdb_13c.cml": NMR,
    "nmrshiftdb_old_santalic.cml": NMR,
    "oscar_1h_peaks.cml": NMR,
}


@pytest.fixture(scope="module")
def lake(real_data):
    with Lake() as lake:
        lake.ingest(real_data)
        yield lake


def by_file(lake, column, **options):
    found = defaultdict(list)
    for file, cell, *_ in lake.table("file", column, **options).rows:
        if cell is not None and cell not in found[file]:
            found[file].append(cell)
    return {file: own for file, own in found.items() if own}


def test_the_technique_of_every_file_that_names_one_and_of_no_other(lake):
    assert by_file(lake, "Technique") == {file: [name] for file, name in TECHNIQUES.items()}


@pytest.mark.parametrize(
    ("file", "time"),
    [
        ("XRF.maiml.zip", "2024-04-25T16:24:55+09:00"),
        ("breccia_eds.xml", "2013-07-29T14:42:10+10:00"),
        ("gc6890_result.xml", "2022-08-23T12:48:20"),
        ("reactor_log.animl", "2025-10-21T09:47:44"),
        ("nmr_pipe_delimited.cml", "1996-08-07T10:48:46+00:00"),  # 839414926 s
    ],
)
def test_the_time_of_the_first_run(lake, file, time):
    rows = lake.table("file", "time", "Technique").rows
    assert next(row[1] for row in rows if row[0] == file and row[1]) == time


@pytest.mark.parametrize(
    ("file", "column", "expected"),
    [
        ("XRF.maiml.zip", "TubeCurrent:mA", [pytest.approx(0.04)]),  # the preset is 0.03
        ("XRF.maiml.zip", "MassFraction[Cu]:%", [pytest.approx(0.39, abs=0.005)]),
        ("XRF.maiml.zip", "MassFraction[Rh]:%", None),
        ("XRF.maiml.zip", "KRatio[S]:%", [pytest.approx(0.277441646788428)]),
        ("XRF.maiml.zip", "DetectorSolidAngle", None),
        ("breccia_eds.xml", "TakeOffAngle:deg", [40]),
        ("gc6890_result.xml", "DetectorType", ["FID"]),
        ("synefex_lcms.animl", "MolarMass:g/mol", [31.51733203941871]),  # no mobile phase's
        ("synefex_lcms.animl", "VialPosition", None),
        ("oscar_1h_peaks.cml", "ChemicalShift:ppm", [(8.2, 7.91, 7.82, 7.78, 3.27)]),
        ("oscar_1h_peaks.cml", "ObservedNucleus", ["1H"]),
        ("nmrshiftdb_old_santalic.cml", "ObservedNucleus", ["13C", "1H"]),
    ],
)
def test_a_reading(lake, file, column, expected):
    assert by_file(lake, column).get(file) == expected


def test_a_post_column_splitter_gives_no_split_ratio(lake):
    rows = lake.show("synefex_lcms.animl#results1").rows
    assert {row[2] for row in rows if row[5] == "SplitRatio"} == {"Split_Ratio"}


@pytest.mark.parametrize(
    ("module", "detector", "expected"),
    [
        ("Quaternary Pump", "DAD1", "LiquidChromatography"),
        ("Oven", "FID2", "GasChromatography"),
        ("Capillary cassette", "DAD1", "Chromatography"),
    ],
)
def test_chemstations_parts_show_its_technique(tmp_path, module, detector, expected):
    path = tmp_path / "Result.xml"
    path.write_text(
        f"""<ChemStationResult><Acquisition/>
        <ModuleInformation><Module><ModuleName>{module}</ModuleName></Module></ModuleInformation>
        <SampleInformation><SampleName>NMR leftovers for GC</SampleName></SampleInformation>
        <Chromatograms><Signal><Detector>{detector}</Detector></Signal></Chromatograms>
        </ChemStationResult>"""
    )
    with Lake() as lake:
        lake.ingest(path)
        assert by_file(lake, "Technique") == {"Result.xml": [expected]}


@pytest.mark.parametrize(
    "stated",
    [
        "<Date>2031-05-06</Date><Time>07:08:09</Time>",
        "<DateTime><Date>2031-05-06</Date><Time>07:08:09</Time></DateTime>",
    ],
)
def test_the_time_of_an_hmsa_acquisition_beats_its_headers(tmp_path, stated):
    example = EXAMPLES / "formats" / "steel-eds.xml"
    (tmp_path / "steel-eds.hmsa").write_bytes(example.with_suffix(".hmsa").read_bytes())
    text = re.sub("<DateTime>.*</DateTime>", stated, example.read_text("utf-8"))
    (tmp_path / example.name).write_text(text, "utf-8")
    with Lake() as lake:
        lake.ingest(tmp_path / example.name)
        assert lake.table("time", "Technique").rows[0][0] == "2031-05-06T07:08:09"
