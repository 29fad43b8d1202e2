"""Real keys of instrument files, each with the concept that it means, by vendor."""

import csv
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import quote

from benchmarks.corpus import ROOT
from maiml_rdf import Term, Thesaurus
from maiml_rdf.base.namespaces import CONCEPT

DATA = Path(__file__).with_name("data")
SHARED_KEYS = ROOT.parent / "shared" / "data" / "vendor-keys.tsv"
_SHARED_TECHNIQUES = {
    "SEM": "ScanningElectronMicroscopy",
    "MaiML": "ScanningElectronMicroscopy",
    "MSA": "EnergyDispersiveXRaySpectroscopy",
    "STA": "DifferentialScanningCalorimetry,Thermogravimetry",
    "XPS": "XRayPhotoelectronSpectroscopy",
    "XRD": "XRayDiffraction",
}
Row = dict[str, str]


@dataclass(frozen=True)
class Vendor:
    name: str
    is_unseen: bool
    terms: list[Term]
    concepts: list[str]
    """For each term, the IRI of its concept; empty if it has none."""

    @property
    def maker(self) -> str:
        """Formats of one maker share their habits, so they are left out together."""
        return self.name.partition("-")[0]


def read_own_vendors() -> list[Vendor]:
    sources = {row["vendor"]: row for row in _read_rows(DATA / "vendors.tsv")}
    return [
        _vendor(name, rows, sources[name]["techniques"], sources[name]["part"] == "unseen")
        for name, rows in _by_vendor(_read_rows(DATA / "keys.tsv")).items()
    ]


def read_shared_vendors(path: Path) -> list[Vendor]:
    """Its table has no types, and marks the concepts that were still missing."""
    newer = {(r["vendor"], r["key"]): r["concept"] for r in _read_rows(DATA / "relabelled.tsv")}
    rows = _read_rows(path)
    for row in rows:
        concept = re.sub("^(mc:|MISSING:|NONE)", "", row["concept"])
        example, unit = row["example"], row["units"]
        is_number = re.fullmatch(r"[-+]?[\d.]+(e[-+]?\d+)?", example) if example else unit
        kind = "string" if not is_number else "int" if example.isdigit() else "double"
        row.update(concept=newer.get((row["vendor"], row["key"]), concept), unit=unit, type=kind)
    return [
        _vendor(name, own, _SHARED_TECHNIQUES[name.rpartition("-")[2]], is_unseen=False)
        for name, own in _by_vendor(rows).items()
    ]


def _read_rows(path: Path) -> list[Row]:
    lines = [line for line in path.read_text("utf-8").splitlines() if not line.startswith("# ")]
    return list(csv.DictReader(lines, delimiter="\t", restval="", quoting=csv.QUOTE_NONE))


def _by_vendor(rows: list[Row]) -> dict[str, list[Row]]:
    found = defaultdict(list)
    for row in rows:
        found[row["vendor"]].append(row)
    return found


def _vendor(name: str, rows: list[Row], techniques: str, is_unseen: bool) -> Vendor:
    def some(cell: str) -> tuple[str, ...]:
        return (cell,) if cell else ()

    concepts = [row["concept"] and CONCEPT + row["concept"] for row in rows]
    if unknown := set(concepts) - _shipped_concepts() - {""}:
        raise SystemExit(f"{name}: no such concepts: {', '.join(sorted(unknown))}")
    terms = [
        Term(
            # The number keeps apart two keys of one name under different parents.
            f"https://example.org/{name}/{number}#{quote(row['key'], safe='')}",
            vendors=(name,),
            descriptions=some(row.get("description", "")),
            parents=some(row["parent"]),
            types=(f"{row['type']}Type",),
            units=some(row["unit"]),
            examples=some(row["example"]),
            techniques=tuple(CONCEPT + each for each in techniques.split(",") if each),
        )
        for number, row in enumerate(rows)
    ]
    return Vendor(name, is_unseen, terms, concepts)


@cache
def _shipped_concepts() -> set[str]:
    return {concept.iri for concept in Thesaurus().concepts()}
