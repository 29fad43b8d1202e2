"""CML's references to dictionaries of units and terms, whose prefixes and case vary by writer."""

import re
from datetime import UTC, datetime

from maiml_rdf.authoring.steps_and_parts import Item, Property

_UNITS = {
    spelling: unit
    for unit, spellings in {
        "1/cm": "1/cm cm-1 cm^-1 wavenumber wavenumber_energy",
        "m/z": "m/z moverz mz",
        "ppm": "ppm",
        "nm": "nm nanometers",
        "µm": "micrometers",
        "Hz": "hz hertz",
        "MHz": "mhz megahertz",
        "K": "k kelvin",
        "°C": "celsius",
        "Pa": "pa pascal",
        "%": "% percent",
        "eV": "ev",
    }.items()
    for spelling in spellings.split()
}
_X_QUANTITIES = {
    "ppm": "chemicalShift",
    "m/z": "massToCharge",
    "1/cm": "wavenumber",
    "nm": "wavelength",
    "µm": "wavelength",
}
_NUCLEI = {"1h": "1H", "hnmr": "1H", "13c": "13C", "cnmr": "13C"}
_NO_VALUE = ("unreported", "unknown")


def local_part(reference: str) -> str:
    return reference.split(":", 1)[-1].strip()


def unit_of(reference: str | None) -> str | None:
    name = local_part(reference or "")
    return _UNITS.get(name.lower(), name) if name and not is_placeholder(name) else None


def unit_in_title(title: str | None) -> str | None:
    """Conversions from JCAMP-DX name the unit of an axis only in its title."""
    return _UNITS.get((title or "").lower())


def unit_as_written(key: str, reference: str | None) -> list[Item]:
    changed = reference and reference != unit_of(reference)
    return [Property(f"{key}.units", reference)] if changed else []


def term_key(reference: str) -> str:
    """``jcamp:.OBSERVE FREQUENCY`` and ``nmr:OBSERVEFREQUENCY`` are one term."""
    return "term." + re.sub(r"[\s._-]", "", local_part(reference).lower()).replace("$", ".").strip(
        "."
    )


def is_placeholder(value: str | None) -> bool:
    return (value or "").lower() in _NO_VALUE


def nucleus_of(spectrum_type: str) -> str | None:
    """Some writers name the nucleus only in the type of the spectrum."""
    return _NUCLEI.get(spectrum_type.lower())


def time_in_seconds(text: str | None) -> str | None:
    """Bruker's DATE counts seconds from 1970. JCAMP-DX's own has slashes."""
    if text and re.fullmatch(r"[6-9][0-9]{8}|1[0-8][0-9]{8}", text):
        return datetime.fromtimestamp(int(text), UTC).isoformat()
    return None


def x_quantity(spectrum_type: str, units: str | None) -> str:
    """What the x of a spectrum or peak measures; CML itself calls them all x."""
    technique = spectrum_type.lower()
    if units == "1/cm" and "raman" in technique:
        return "ramanShift"
    if units is None and "mass" in technique:
        return "massToCharge"
    return _X_QUANTITIES.get(units or "", "x")


def y_quantity(units: str | None, measurement: str | None) -> str:
    named = {(units or "").lower(), (measurement or "").lower()}
    return next((each for each in ("absorbance", "transmittance") if each in named), "y")
