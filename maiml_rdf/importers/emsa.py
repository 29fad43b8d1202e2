"""A spectrum in the EMSA/MAS format (ISO 22029), as instruments attach it to their MaiML."""

import re
from dataclasses import dataclass

from maiml_rdf.base.decoding import decode_text, is_japanese_windows
from maiml_rdf.errors import InputError, warn
from maiml_rdf.importers.numbers import NUMBER, as_decimal, evenly_spaced, number
from maiml_rdf.units.kinds import possible_units

SUFFIXES = (".emsa", ".msa", ".ems")
# A unit may follow the keyword, as in "#XPERCHAN -eV: 10". Those with ## are a vendor's own.
_KEYWORD = re.compile(r"#(#?[A-Za-z0-9_]+)([^:]*)(?::(.*))?")
_BETWEEN_NUMBERS = re.compile(r"[\s,;]+")
_IN_BRACKETS = re.compile(r".*[(\[]\s*(.+?)\s*[)\]]")
_MOST_PADDING = 3  # items, with which a writer may fill its last line
_X_RAYS = ("EDS", "WDS", "XRF")


@dataclass(frozen=True)
class SpectrumAxis:
    label: str
    unit: str | None
    concept: str | None
    """The name of the shipped concept that the file's signal type makes it."""
    items: list[str]


@dataclass(frozen=True)
class EmsaSpectrum:
    title: str
    x: SpectrumAxis
    y: SpectrumAxis


def read_emsa(data: bytes, source: str) -> EmsaSpectrum:
    """Raises `InputError` rather than give a spectrum that is cut short or shifted."""
    keywords, items = _split(_decoded(data, source), source)
    if "EMSA" not in keywords.get("FORMAT", "").upper():
        raise InputError(source, "is not an EMSA/MAS spectrum: its #FORMAT line does not say so")
    layout = keywords.get("DATATYPE", "").upper()
    if layout not in ("Y", "XY"):
        raise InputError(source, f"#DATATYPE must be Y or XY, not {layout!r}")
    if layout == "XY" and len(items) % 2:
        raise InputError(source, "its last x has no y; is the file cut short?")
    ys = items[1::2] if layout == "XY" else items
    stated = number(keywords.get("NPOINTS"))
    if not ys or (stated is not None and len(ys) < stated):
        raise InputError(source, f"has {len(ys):,} of {stated or 0:,.0f} points; is it cut short?")
    if stated is not None and len(ys) > stated:
        cause = f"has {len(ys):,} points, though #NPOINTS is {stated:,.0f}"
        if len(ys) > stated + _MOST_PADDING:
            raise InputError(source, f"{cause}; are its numbers written with decimal commas?")
        warn(source, cause)
    xs = items[::2] if layout == "XY" else _calibrated(keywords, len(ys), source)
    x_unit, y_unit = (_unit(keywords.get(name, "")) for name in ("XUNITS", "YUNITS"))
    signal = keywords.get("SIGNALTYPE", "").upper()
    is_energy = bool(x_unit and x_unit.lower().endswith("ev"))
    x_concept = "XRayEnergy" if is_energy and signal.startswith(_X_RAYS) else None
    return EmsaSpectrum(
        keywords.get("TITLE", ""),
        SpectrumAxis(keywords.get("XLABEL") or "x", x_unit, x_concept, xs),
        SpectrumAxis(keywords.get("YLABEL") or "y", y_unit, "Intensity", ys),
    )


def _decoded(data: bytes, source: str) -> str:
    """The standard demands ASCII. Whatever else is there stands in a title, not in the numbers."""
    try:
        return decode_text(data, source, "cp932" if is_japanese_windows(data) else None)
    except InputError:
        return data.decode("cp1252", errors="replace")


def _split(text: str, source: str) -> tuple[dict[str, str], list[str]]:
    """Keywords may also follow ``#SPECTRUM``, and a line may hold any number of items."""
    keywords: dict[str, str] = {}
    items: list[str] = []
    for line_number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        line = line.strip(" \t\x1a\0")
        if line.startswith("#"):
            if keyword := _KEYWORD.fullmatch(line):
                name, value = keyword[1].upper(), (keyword[3] or "").strip()
                if name == "ENDOFDATA":
                    break
                keywords[f"{name} unit"] = keyword[2].strip(" \t-")
                is_continued = name == "TITLE" and name in keywords
                keywords[name] = f"{keywords[name]} {value}" if is_continued else value
        elif "SPECTRUM" in keywords:
            found = list(filter(None, _BETWEEN_NUMBERS.split(line)))
            if odd := next((item for item in found if not NUMBER.fullmatch(item)), None):
                raise InputError(source, f"{odd[:40]!r} is not a number", line_number)
            items += found
    return keywords, items


def _calibrated(keywords: dict[str, str], count: int, source: str) -> list[str]:
    offset, step = (number(keywords.get(name)) for name in ("OFFSET", "XPERCHAN"))
    if offset is None or not step:
        raise InputError(source, "without x values, it needs numbers in #OFFSET and #XPERCHAN")
    names = ("XUNITS", "OFFSET unit", "XPERCHAN unit")
    if len(units := {unit for name in names if (unit := _unit(keywords.get(name, "")))}) > 1:
        cause = (
            f"#XUNITS, #OFFSET and #XPERCHAN must have one unit, not {' and '.join(sorted(units))}"
        )
        raise InputError(source, cause)
    return list(map(repr, evenly_spaced(as_decimal(offset), as_decimal(step), count).tolist()))


def _unit(text: str) -> str | None:
    """Writers put ``Energy (keV)``, or only ``Intensity``, where a unit belongs."""
    inner = _IN_BRACKETS.fullmatch(text)
    unit = inner[1] if inner else text
    if unit.lower() in ("ev", "kev"):
        return unit.lower().replace("v", "V")
    return unit if unit and (inner or possible_units(unit, {})) else None
