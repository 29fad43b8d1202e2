import pytest

from tests.documents import TERMS, prop
from tests.readings.conftest import RUN, cells

SEM, TEM = "ScanningElectronMicroscopy", "TransmissionElectronMicroscopy"
EDS, XRF = "EnergyDispersiveXRaySpectroscopy", "XRayFluorescence"
GC_MS, LC_MS = "GasChromatographyMassSpectrometry", "LiquidChromatographyMassSpectrometry"


def stating(*texts, key="v:Kind"):
    return "".join(prop(key, text, "string") for text in texts)


def technique(lake):
    (found,) = cells(lake, "Technique")
    return found


@pytest.mark.parametrize(
    ("captions", "expected"),
    [
        ({"instrument": "FE-SEM_7800"}, SEM),
        ({"instrument": ("Unit4", "走査型電子顕微鏡による観察")}, SEM),
        ({"instrument": ("Unit4", "ＸＲＦ")}, XRF),
        ({"method": "gcmsScreening"}, GC_MS),
        ({"method": ("M1", "by x ray fluorescence")}, XRF),
        ({"document": ("Report", "An LC/MS assay")}, LC_MS),
        ({"instrument": ("Unit4", "Talos F200S TEM")}, TEM),
        ({"instruction": "MassSpectrometry", "instrument": "LCMS-8060"}, LC_MS),
        ({"instruction": "EDSMapping", "instrument": "SEM"}, EDS),
        ({"instruction": ("XRF", "after the SEM session")}, XRF),
        ({"instrument": ("Unit4", "a system with a stem, 5 ms, Ir coated")}, None),
        ({"instrument": "G3C"}, None),
        ({"instrument": "Assembly"}, None),
        ({"document": ("Report", "Converted from MS Excel")}, None),
    ],
)
def test_a_label_counts_as_a_whole_word(lake_of, captions, expected):
    assert technique(lake_of(**captions)) == expected


@pytest.mark.parametrize(
    ("stated", "instrument", "expected"),
    [
        (["XRF"], "SEM", XRF),
        (["Electron microscopy"], "SEM", SEM),
        (["Something new"], "SEM", SEM),
        (["GC", "MS"], "Unit4", GC_MS),
        (["GC", "MS"], "LCMS-8060", GC_MS),
    ],
)
def test_a_name_can_narrow_a_value_but_not_contradict_it(lake_of, stated, instrument, expected):
    lake = lake_of(stating(*stated), {"Kind": "Technique"}, instrument=instrument)
    assert technique(lake) == expected


@pytest.mark.parametrize(
    ("signal", "expected"),
    [
        ("EDX", (EDS, SEM)),
        ("CLS", ("Cathodoluminescence", SEM)),
        ("ELS", ("ElectronEnergyLossSpectroscopy", SEM)),
        ("SEI", SEM),
    ],
)
def test_a_signal_adds_its_technique(lake_of, signal, expected):
    assert technique(lake_of(stating(signal), {"Kind": "SignalType"}, instrument="SEM")) == expected


def test_a_filter_includes_narrower_techniques(lake_of):
    lake = lake_of(instrument="GCMS")
    for name in ("GC-MS", "gas chromatography", "質量分析法", "mc:Chromatography"):
        assert cells(lake, "Technique", where=f"Technique = {name}") == [GC_MS]
        assert cells(lake, "Technique", where=f"Technique != {name}") == []
    assert cells(lake, "Technique", where="Technique = LC") == []


def test_the_evidence_is_shown(lake_of):
    table = lake_of(instrument=("Unit4", "Benchtop XRF")).table("Technique", long=True)
    row = dict(zip(table.columns, table.rows[0], strict=True))
    assert (row["value"], row["path"], row["written"]) == (XRF, "instrument n", "Benchtop XRF")


def test_a_curator_maps_a_name_or_a_code(lake_of):
    lake = lake_of(prop("v:Kind", 3, "int"), instrument="Unit4")
    assert technique(lake) is None
    lake.thesaurus.map("Unit4", "SEM")
    assert technique(lake) == SEM
    lake.thesaurus.map_value("Kind", "3", "XRF")
    assert technique(lake) == XRF


def test_a_curator_rejects_what_a_name_and_its_description_seem_to_say(lake_of):
    lake = lake_of(instrument=("GC-electrode", "GC disc"))
    assert technique(lake) == "GasChromatography"
    lake.thesaurus.reject(f"{TERMS}GC-electrode", "GC")
    assert technique(lake) is None


def test_a_curator_overrules_one_run(lake_of):
    lake = lake_of(stating("GC-MS"), {"Kind": "Technique"})
    lake.thesaurus.reject(f"urn:uuid:{RUN}", "Chromatography")
    assert technique(lake) is None
    lake.thesaurus.map(f"urn:uuid:{RUN}", "SEM")
    assert technique(lake) == SEM
    asked = "SELECT ?technique { ?run maiml:technique ?technique }"
    found = {str(row[0]).rpartition("#")[2] for row in lake.query(asked)}
    assert found - {"Technique"} == {SEM, "ElectronMicroscopy"}


def test_a_labs_own_technique_is_found_by_its_label(lake_of):
    lake = lake_of(method="nanoindentationTest")
    lake.thesaurus.add_concept("Nanoindentation", broader="Technique")
    assert technique(lake) == "Nanoindentation"
