"""A varied folder of files to measure on, made from the real XRF and GC-MS files and the examples.

Of every hundred, 89 are XRF-sized and from four vendors, ten are small and one is the GC-MS file
with its million points. Each has its own UUIDs, sample name and measured values.
"""

import re
import uuid
import zipfile
from pathlib import Path
from random import Random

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
CONCEPTS = ("TubeVoltage", "TubeCurrent", "SampleName")

_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_VENDOR = re.compile(r"<vendor .*?<uuid>(.*?)</uuid>", re.DOTALL)
_MEASURED = re.compile(r"(?<=<value>)[1-9]\d*\.\d+(?=</value>)")


def real_file(data, name):
    with zipfile.ZipFile(data / "maiml" / f"{name}.maiml.zip") as bundle:
        return bundle.read(f"{name}.maiml/{name}.maiml")


def write_corpus(folder, data, count):
    """Files 0 to 99 go in ``000``, and so on, so that the first folder is a small corpus."""
    xrf, gc_ms = (real_file(data, name).decode() for name in ("XRF", "GC-MS"))
    small = sorted(
        [*(EXAMPLES / "lake").glob("*.maiml"), *(EXAMPLES / "provenance").glob("*.maiml")]
    )
    for number in range(count):
        hundred, place = divmod(number, 100)
        random = Random(number)
        if place < 10:
            # These share UUIDs within their hundred, so samples are joined across files.
            text = _varied(
                small[place % len(small)].read_text("utf-8"), random, (hundred, place // len(small))
            )
        elif place == 10:
            text = _varied(gc_ms, random, number)
        else:
            text = _varied(_of_vendor(xrf, random.choice(list(VENDORS)), number), random, number)
        path = folder / f"{hundred:03}" / f"{number}.maiml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")


def write_thesaurus(folder):
    folder.mkdir(parents=True)
    (folder / "examples.sssom.tsv").write_bytes(
        (EXAMPLES / "thesaurus" / "mappings.sssom.tsv").read_bytes()
    )
    prefixes = "".join(
        f"#  v{number}: https://w3id.org/maiml-rdf/vendor/{vendor}#\n"
        for number, vendor in enumerate(VENDORS)
    )
    rows = "".join(
        f"v{number}:{word}\tskos:exactMatch\tmc:{concept}\tsemapv:UnspecifiedMatching\n"
        for number, words in enumerate(VENDORS.values())
        for word, concept in zip(words, CONCEPTS, strict=True)
    )
    (folder / "corpus.sssom.tsv").write_text(
        f"#curie_map:\n#  mc: https://w3id.org/maiml-rdf/concept#\n{prefixes}"
        f"subject_id\tpredicate_id\tobject_id\tmapping_justification\n{rows}",
        "utf-8",
    )


def _of_vendor(xrf, vendor, number):
    for old, new in zip(VENDORS[XRF_VENDOR], VENDORS[vendor], strict=True):
        xrf = xrf.replace(f'key="{old}"', f'key="{new}"')
    return xrf.replace(XRF_VENDOR, vendor).replace(">サンプル<", f">Sample {number}<")


def _varied(text, random, family):
    vendor = _VENDOR.search(text)[1]

    def renamed(old):
        fresh = uuid.UUID(int=Random(f"{family}{old[0]}").getrandbits(128), version=4)
        return old[0] if old[0] == vendor else str(fresh)

    protocol, start, data = _UUID.sub(renamed, text).partition("<data ")
    return (
        protocol
        + start
        + _MEASURED.sub(lambda old: f"{float(old[0]) * random.uniform(0.5, 1):.2f}", data)
    )
