"""Folders of files to measure on, made from the real files and the examples.

Every copy has its own UUIDs, sample name and measured values.
"""

import re
import shutil
import uuid
import warnings
import zipfile
from functools import partial
from pathlib import Path
from random import Random

from maiml_rdf import MaimlWarning, import_file

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
XRF_VENDOR = "886bc823-aeed-372a-9b2f-23925b2052bc"
# Each vendor's words for the tube voltage, the tube current and the sample name.
VENDORS = {
    XRF_VENDOR: ("tubeVoltage", "tubeCurrent", "sampleName"),
    "11111111-1111-4111-8111-111111111111": ("HV", "Emission", "Specimen"),
    "22222222-2222-4222-8222-222222222222": ("anode_kv", "anode_ma", "sample_label"),
    "33333333-3333-4333-8333-333333333333": ("管電圧", "管電流", "試料名"),
}
# How many of every hundred files of the lab's corpus come from each. The rest are examples.
_OF_A_LAB = {
    "XRF": 30,
    "GC-MS": 2,
    "maiml/sem_no_namespace.maiml": 10,
    "maiml/sem_irregular.maiml": 5,
    "maiml/hplc_protocol.maiml": 3,
    "chemstation/gc6890_result.xml": 12,
    "animl/tiamo_titration.animl": 6,
    "animl/rheo_base64.animl": 4,
    "hmsa/breccia_eds.xml": 5,
    "cmlspect/jsv_chloroaniline_ir.cml": 4,
    "cmlspect/nmrshiftdb_13c.cml": 4,
}
_SMALL = (
    *("maiml/sem_irregular.maiml", "maiml/sem_no_namespace.maiml", "hmsa/breccia_eds.xml"),
    *("animl/bruker_mq20.animl", "animl/synthetic_nirs.animl", "animl/tiamo_titration.animl"),
    *(
        "cmlspect/jumbo_agilent_ms.cml",
        "cmlspect/nmrshiftdb_13c.cml",
        "cmlspect/oscar_1h_peaks.cml",
    ),
)

_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_VENDOR = re.compile(r"<vendor .*?<uuid>(.*?)</uuid>", re.DOTALL)
_MEASURED = re.compile(r"(?<=<value>)[1-9]\d*\.\d+(?=</value>)")
_IN_ANY_FORMAT = re.compile(r"(?<=[>\"])[1-9]\d*\.\d\d+(?=[<\"])")


def real_file(data, name):
    with zipfile.ZipFile(data / "maiml" / f"{name}.maiml.zip") as bundle:
        return bundle.read(f"{name}.maiml/{name}.maiml")


def write_lab_corpus(folder, data, count):
    """MaiML of a dozen kinds. Files 0 to 99 go in ``000``, and so on: a corpus of a hundred."""
    texts = {name: _as_maiml(data, name) for name in _OF_A_LAB}
    kinds = [name for name, share in _OF_A_LAB.items() for _ in range(share)]
    examples = _examples()
    for number in range(count):
        hundred, place = divmod(number, 100)
        random = Random(number)
        if place >= len(kinds):
            # These share UUIDs within their hundred, so samples are joined across files.
            family, example = divmod(place - len(kinds), len(examples))
            name, text = "example", _varied(examples[example], random, (hundred, family))
        else:
            name, text = Path(kinds[place]).stem, texts[kinds[place]]
            if name == "XRF":
                text = _of_vendor(text, random.choice(list(VENDORS)), 'key="{}"')
            text = _varied(text.replace(">サンプル<", f">Sample {number}<"), random, number)
        _place(folder, number, f"{name}.maiml").write_text(text, "utf-8")


def write_small_corpus(folder, data, count):
    """Files of 1 to 30 kB: half are MaiML, and the others are in the formats that are imported."""
    examples = _examples()
    for number in range(count):
        random, place = Random(number), number % (len(_SMALL) + 5)
        if place >= len(_SMALL):
            text = _varied(random.choice(examples), random, number)
            _place(folder, number, "example.maiml").write_text(text, "utf-8")
            continue
        source = data / _SMALL[place]
        text, path = source.read_text("utf-8-sig"), _place(folder, number, source.name)
        if source.suffix == ".maiml":
            text = _varied(text, random, number)
        else:
            text = _IN_ANY_FORMAT.sub(partial(_near, random), text) + f"<!-- {number} -->"
        path.write_text(text, "utf-8")
        if (binary := source.with_suffix(".hmsa")).exists():
            shutil.copyfile(binary, path.with_suffix(".hmsa"))


def write_thesaurus(folder):
    """The examples' mappings, and for each made-up XRF vendor as many as the real one has."""
    shutil.copytree(EXAMPLES / "thesaurus", folder)
    shipped = (ROOT / "ontology" / "mappings" / "maiml-xrf.sssom.tsv").read_text("utf-8")
    for number, vendor in enumerate(list(VENDORS)[1:], 1):
        text = _of_vendor(shipped, vendor, ":{}\t").replace("xrf:", f"xrf{number}:")
        (folder / f"xrf{number}.sssom.tsv").write_text(text, "utf-8")


def _place(folder, number, name):
    path = folder / f"{number // 100:03}" / f"{number}-{name}"
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _examples():
    paths = [*(EXAMPLES / "lake").glob("*.maiml"), *(EXAMPLES / "provenance").glob("*.maiml")]
    return [path.read_text("utf-8") for path in sorted(paths)]


def _as_maiml(data, name):
    if "/" not in name:
        return real_file(data, name).decode()
    if name.endswith(".maiml"):
        return (data / name).read_text("utf-8-sig")
    with warnings.catch_warnings(action="ignore", category=MaimlWarning):
        return import_file(data / name).decode()


def _of_vendor(text, vendor, form):
    for old, new in zip(VENDORS[XRF_VENDOR], VENDORS[vendor], strict=True):
        text = text.replace(form.format(old), form.format(new))
    return text.replace(XRF_VENDOR, vendor)


def _near(random, old):
    return f"{float(old[0]) * random.uniform(0.5, 1):.2f}"


def _varied(text, random, family):
    vendor = _VENDOR.search(text)[1]

    def renamed(old):
        fresh = uuid.UUID(int=Random(f"{family}{old[0]}").getrandbits(128), version=4)
        return old[0] if old[0] == vendor else str(fresh)

    protocol, start, data = _UUID.sub(renamed, text).partition("<data ")
    return protocol + start + _MEASURED.sub(partial(_near, random), data)
