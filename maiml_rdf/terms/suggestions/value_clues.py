"""What a term's type, unit and example values say for or against a concept."""

import re
from enum import Enum, auto
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import NamedTuple

from maiml_rdf.base.namespaces import CONCEPT, XSD
from maiml_rdf.terms.concepts import Concept
from maiml_rdf.terms.sheets import read_sheet
from maiml_rdf.terms.suggestions.profiles import Profile, Profiles
from maiml_rdf.terms.usage import Term
from maiml_rdf.units.kinds import UsedUnit, known_units
from maiml_rdf.units.spellings import Unit

Clues = dict[str, float]

_SIZES = Path(__file__).with_name("sizes.tsv")
_ROUNDING = 1e-9
_NUMBER = re.compile(r"[-+]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE][-+]?\d{1,2}\d?)?")
_CLOCK = re.compile(r"(?<![\d:])\d{1,2}:\d\d(?!\d)")
_CLOCK_ALONE = re.compile(
    r"(?!\d:\d\d$)"  # 1:34 is as likely a tray and a vial
    r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([AaPp][Mm]|Z|[-+][\d:]+)?"
)
_DAY = re.compile(
    r"(\w{3,9},? )?(\d{4}[-/. 年]\d{1,2}[-/. 月]\d{1,2}"
    r"|\d{1,2}([-/.])\d{1,2}\3(\d{4}|\d\d)(?![\d.])"
    r"|\d{1,2}[- /][A-Za-z]{3,9}[- /]\d{2,4}|[A-Za-z]{3,9} \d{1,2},? (\d{4}|\d\d:\d\d))"
)
_VERSION = re.compile(r"[Vv]?\d+(\.\d+){2,}")
_FILE_NAME = re.compile(r".*\w\.[A-Za-z][A-Za-z\d]{1,3}")
_SWITCH = re.compile("yes|no|on|off|true|false|enabled|disabled", re.IGNORECASE)


class Form(Enum):
    """How a term's values are written."""

    UNKNOWN = auto()
    GROUP = auto()
    SWITCH = auto()
    TEXT = auto()
    NUMBER_IN_TEXT = auto()
    WHOLE_NUMBER = auto()
    NUMBER = auto()
    DAY = auto()
    TIME_OF_DAY = auto()
    MOMENT = auto()


_NUMBERS = (Form.WHOLE_NUMBER, Form.NUMBER)
_DATINGS = {f"{XSD}date": Form.DAY, f"{XSD}time": Form.TIME_OF_DAY, f"{XSD}dateTime": Form.MOMENT}
_FORM_OF_TYPE = {
    "boolean": Form.SWITCH,
    "propertylist": Form.GROUP,
    "date": Form.MOMENT,
    "double|float|decimal": Form.NUMBER,
    "int|long|short|byte": Form.WHOLE_NUMBER,
}
# A time that is written as text is a time of day.
_WORDS_OF_FORM = {
    Form.UNKNOWN: "name day",
    Form.TEXT: "name",
    Form.NUMBER_IN_TEXT: "name",
    Form.DAY: "date",
    Form.TIME_OF_DAY: "time day",
    Form.MOMENT: "date time",
}


class _UsualSize(NamedTuple):
    least: float
    most: float
    """In SI."""
    units: tuple[Unit, ...]
    """Those that a file may mean when it gives none."""


class WrittenValues:
    def __init__(self, term: Term, units: list[UsedUnit], profiles: Profiles) -> None:
        self._units = units
        self._writes_unit = bool(term.units)
        self.has_unit = bool(term.units or units)
        examples = [example.strip() for example in term.examples if example.strip()]
        self.form = _form(term.types, examples)
        shown = [_concepts_shown_by(example, profiles) for example in examples]
        self.concepts = frozenset(set.intersection(*shown) if shown else ())
        """Those whose values all the examples look like."""
        # Zero is how files say "not set", and has no size in any unit.
        numbers = (float(example) for example in examples if _NUMBER.fullmatch(example))
        self._numbers = [number for number in numbers if 0 < abs(number) < 1e300]
        self._is_fractional = any(number % 1 for number in self._numbers)

    @property
    def implied_words(self) -> str:
        return _WORDS_OF_FORM.get(self.form, "")

    @property
    def is_bare_number(self) -> bool:
        return self.form in _NUMBERS and not self.has_unit

    def form_clues(self, profile: Profile) -> Clues | None:
        """None if the unit or the form rules the concept out."""
        concept, kind = profile.concept, profile.kind
        if self._rules_out(concept):
            return None
        has_dimension = kind is not None and kind.si != "1"
        is_named = kind is not None and kind.name in (unit.basis for unit in self._units)
        is_quantity = bool(concept.quantity_kind) or (
            _is_shipped(concept) and not concept.value_type
        )
        is_dating = concept.value_type in _DATINGS
        is_number = self.form in _NUMBERS
        return {
            "values_are_its": concept.iri in self.concepts,
            "values_are_anothers": bool(self.concepts) and concept.iri not in self.concepts,
            "unit_agrees": bool(self._units) and has_dimension,
            "unit_names_it": is_named and not profile.is_count,
            "unit_unknown": has_dimension and self._writes_unit and not self._units,
            "unit_lacking": has_dimension and not self.has_unit,
            "unit_unexpected": bool(concept.value_type) and self._writes_unit,
            "text_for_number": is_quantity and self.form is Form.TEXT,
            "string_for_number": is_quantity and self.form is Form.UNKNOWN and not self.has_unit,
            "number_for_text": bool(concept.value_type) and is_number and not profile.is_code,
            "dating_agrees": is_dating and self.form is _DATINGS[concept.value_type or ""],
            "dating_lacking": is_dating and self.form not in (Form.UNKNOWN, *_DATINGS.values()),
        }

    def size_clues(self, profile: Profile) -> Clues:
        size_fits = self._has_usual_size(profile.concept)
        return {
            "fraction_for_count": self._is_fractional and profile.is_count,
            "size_usual": size_fits is True,
            "size_unusual": size_fits is False,
        }

    def _rules_out(self, concept: Concept) -> bool:
        if any(unit.contradicts(concept) for unit in self._units):
            return True
        if not (_is_shipped(concept) or concept.quantity_kind or concept.value_type):
            return False
        if self.form in _DATINGS.values():
            # "4:00" may be four minutes.
            is_duration = self.form is Form.TIME_OF_DAY and self._writes_unit
            return not is_duration and _DATINGS.get(concept.value_type or "") is not self.form
        return self.form is Form.SWITCH or (self.form is Form.GROUP and not self._writes_unit)

    def _has_usual_size(self, concept: Concept) -> bool | None:
        usual = _usual_sizes().get(concept.iri)
        if usual is None or not self._numbers or (self._writes_unit and not self._units):
            return None
        senses = [s.unit for used in self._units for s in used.senses() if s.suits(concept)]
        return any(
            usual.least <= abs((number + float(unit.offset)) * float(unit.factor)) <= usual.most
            for unit in senses or usual.units
            for number in self._numbers
        )


def _concepts_shown_by(text: str, profiles: Profiles) -> set[str]:
    if len(text) < 2 or _NUMBER.fullmatch(text) or _SWITCH.fullmatch(text):
        return set()
    if _VERSION.fullmatch(text) and not _DAY.match(text):
        return {f"{CONCEPT}SoftwareVersion", f"{CONCEPT}FirmwareVersion"}
    if _FILE_NAME.fullmatch(text):
        return {f"{CONCEPT}DataFileName", f"{CONCEPT}MethodName"}
    return profiles.concepts_with_value(text)


def _is_shipped(concept: Concept) -> bool:
    return concept.iri.startswith(CONCEPT)


def _form(types: tuple[str, ...], examples: list[str]) -> Form:
    declared = {
        next((form for names, form in _FORM_OF_TYPE.items() if re.search(names, name)), None)
        for name in map(str.lower, types)
    }
    if declared and None not in declared:
        return max(filter(None, declared), key=lambda form: form.value)
    found = set(map(_form_of_text, examples))
    return found.pop() if len(found) == 1 else Form.TEXT if found else Form.UNKNOWN


def _form_of_text(text: str) -> Form:
    if _DAY.match(text):
        return Form.MOMENT if _CLOCK.search(text) else Form.DAY
    if _CLOCK_ALONE.fullmatch(text):
        return Form.TIME_OF_DAY
    if _SWITCH.fullmatch(text):
        return Form.SWITCH
    return Form.NUMBER_IN_TEXT if _NUMBER.match(text) else Form.TEXT


@cache
def _usual_sizes() -> dict[str, _UsualSize]:
    sizes = {}
    for _, row in read_sheet(_SIZES.read_text("utf-8"), _SIZES.name, ("concept",)).rows:
        units = [used.unit for used in known_units(tuple(row["units"].split("|")), {})]
        least, most = (units[0].to_si(Fraction(row[bound])) for bound in ("least", "most"))
        si = Unit("", units[0].si, Fraction(1))
        sizes[CONCEPT + row["concept"]] = _UsualSize(
            least * (1 - _ROUNDING), most * (1 + _ROUNDING), (*units, si)
        )
    return sizes
