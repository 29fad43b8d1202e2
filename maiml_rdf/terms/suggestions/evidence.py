"""How well what is known of a term fits one concept: a score from 0 to 1, and why.

A label must be found among the term's words, and the term must have no words left over:
``PurgeFlow`` holds the label "flow", but is another thing. The factors were set on
``benchmarks/data/suggestions-tuning.tsv``.
"""

import math
import re
from dataclasses import dataclass

from maiml_rdf.base.namespaces import CONCEPT, XSD
from maiml_rdf.terms.concepts import Concept
from maiml_rdf.terms.quantities import UsedUnit, kind_of, known_units, quantity_kinds
from maiml_rdf.terms.suggestions.lexicon import Word, stem_of
from maiml_rdf.terms.suggestions.profiles import Label, Profile, Profiles
from maiml_rdf.terms.usage import Term

# What a label's word is worth when it is found outside the text being scored.
_IN_OTHER_TEXT, _IN_PARENT, _IN_UNIT, _BY_TECHNIQUE = 0.95, 0.9, 0.85, 0.6
# What is left of the score after each word of the term that the label lacks.
_FILLER, _IN_OTHER_LABEL, _NEARBY, _STRAY_LETTERS, _FOREIGN, _SHIFTING = (
    0.98, 0.95, 0.88, 0.88, 0.5, 0.3,
)  # fmt: skip
_OTHER_TECHNIQUE = 0.7
_WORDS_OF_A_NAME = 3
_MOST_TEXTS, _MOST_CHARACTERS = 3, 200
_NAMING = frozenset(map(stem_of, ("name", "type", "identifier", "code", "label", "number")))
_COUNTING = frozenset(map(stem_of, ("number", "count", "total")))
_FRACTIONAL = re.compile("double|float|decimal", re.IGNORECASE)
_WHOLE = re.compile("int|long|short|byte", re.IGNORECASE)


@dataclass(frozen=True)
class Fit:
    concept: Concept
    score: float
    stems: frozenset[str]
    """The words of the term that the concept's label accounts for."""
    reasons: tuple[str, ...]


class Evidence:
    def __init__(self, term: Term, profiles: Profiles, taught: dict[str, str]) -> None:
        self._term, self._profiles = term, profiles
        self.units = known_units(term.units, taught)
        words = profiles.lexicon.words
        self.key = words(term.name[:_MOST_CHARACTERS])
        self._texts = {"key": self.key}
        for text in term.descriptions[:_MOST_TEXTS]:
            self._texts[f'description "{text[:60]}"'] = words(text[:_MOST_CHARACTERS])
        # A key found under many parents owes its meaning to none of them.
        self._parent = words(term.parents[0]) if len(term.parents) == 1 else []
        self._unit_spelling = {word.text for text in term.units for word in words(text)}
        self._in_unit = _readings([w for used in self.units for w in words(_implied(used))])
        self._in_text = {name: _readings(text) for name, text in self._texts.items()}
        self._in_any_text = _readings([word for text in self._texts.values() for word in text])
        self._in_parent = _readings(self._parent)
        said = (word for text in (*self._texts.values(), self._parent) for word in text)
        self._techniques = profiles.technique_stems.intersection(
            word.stem for word in said if word.text not in self._unit_spelling
        )

    def fits(self) -> list[Fit]:
        found = (self._fit(profile) for profile in self._profiles.sharing(self._in_any_text))
        return [fit for fit in found if fit]

    def _fit(self, profile: Profile) -> Fit | None:
        concept = profile.concept
        if any(used.contradicts(concept) for used in self.units):
            return None
        labels = (label for label in profile.labels if label.stems & self._in_any_text.keys())
        scored = [(self._label_score(profile, label), label) for label in labels]
        score, label = max(scored, key=lambda pair: pair[0])
        if profile.techniques and self._techniques and not profile.techniques & self._techniques:
            score *= _OTHER_TECHNIQUE
        score *= self._unit_factor(profile) * self._type_factor(concept)
        stems = frozenset().union(*(other.stems for value, other in scored if value >= 0.9 * score))
        stems &= self._in_any_text.keys() | self._in_parent.keys() | self._in_unit.keys()
        return Fit(concept, score, stems, tuple(self._reasons(profile, label)))

    def _label_score(self, profile: Profile, label: Label) -> float:
        telling = {
            name: text
            for name, text in self._texts.items()
            if any(self._is_telling(word, label) for word in text)
        }
        scores = [
            self._coverage(profile, label, self._in_text[name]) * self._purity(profile, label, text)
            for name, text in telling.items()
        ]
        # A label of one word fits many things, so the term's other texts and parent must agree.
        vague = len(label.stems) == 1
        doubt = 0.5 if vague else 0.25
        score = (1 - doubt) * max(scores) + doubt * min(scores)
        parent = self._purity(profile, label, self._parent)
        return float(label.trust * score * parent ** (0.4 if vague else 0.08))

    def _is_telling(self, word: Word, label: Label) -> bool:
        """A key such as ``P017`` or ``Value`` neither supports nor contradicts its description."""
        if label.stems & word.readings.keys():
            return True
        return len(word.text.encode()) > 3 and word.stem not in self._profiles.lexicon.fillers

    def _coverage(self, profile: Profile, label: Label, own: dict[str, float]) -> float:
        least = _BY_TECHNIQUE if profile.techniques & self._techniques else 0.0
        found = total = 0.0
        for stem in sorted(label.stems):
            rarity = self._profiles.rarity[stem]
            total += rarity
            found += rarity * max(
                own.get(stem, least),
                _IN_OTHER_TEXT * self._in_any_text.get(stem, 0),
                _IN_PARENT * self._in_parent.get(stem, 0),
                _IN_UNIT * self._in_unit.get(stem, 0),
            )
        return (found / total) ** 2

    def _purity(self, profile: Profile, label: Label, text: list[Word]) -> float:
        """A sentence has more to say than a name, so each of its spare words costs less."""
        factors = [self._spare_word(profile, label, word) for word in text]
        weighty = sum(factor != _FILLER for factor in factors)
        return float(math.prod(factors) ** min(1, _WORDS_OF_A_NAME / max(weighty, 1)))

    def _spare_word(self, profile: Profile, label: Label, word: Word) -> float:
        lexicon, concept = self._profiles.lexicon, profile.concept
        stems = word.readings.keys() or {word.stem}
        kind = kind_of(concept)
        if stems & label.stems or stems & profile.techniques:
            return 1.0
        if (
            stems & lexicon.fillers
            or word.stem in self._profiles.technique_stems
            or word.text in self._unit_spelling
            or (concept.value_type and stems & _NAMING & (profile.own_stems | {stem_of("name")}))
            or (kind and kind.name == "Count" and stems & _COUNTING)
        ):
            return _FILLER
        if stems & profile.own_stems:
            return _IN_OTHER_LABEL
        if word.stem in lexicon.shifting:
            return _SHIFTING
        if stems & profile.nearby_stems or stems & self._in_unit.keys():
            return _NEARBY
        if concept.value_type and stems & _NAMING:
            return 0.75
        stray = len(word.text.encode()) <= (1 if word.readings else 3)
        return _STRAY_LETTERS if stray else _FOREIGN

    def _unit_factor(self, profile: Profile) -> float:
        concept, kind = profile.concept, kind_of(profile.concept)
        if concept.value_type:
            return 0.4 if self._term.units else 1.0
        if not self.units:
            return 0.9 if kind and kind.si != "1" else 0.97
        for sign in "mz", "percent":
            ratio = sign == "percent" and kind and kind.name not in ("Count", "Dimensionless")
            if sign in self._in_unit and sign not in profile.own_stems and not ratio:
                return 0.7
        return 1.0 if kind else 0.92

    def _type_factor(self, concept: Concept) -> float:
        return max((self._suits(name, concept) for name in self._term.types), default=1.0)

    def _suits(self, data_type: str, concept: Concept) -> float:
        name = data_type.lower()
        is_moment = concept.value_type == f"{XSD}dateTime"
        if "boolean" in name:
            return 0.0
        if "propertylist" in name:
            return 0.4
        if "date" in name:
            return 1.0 if is_moment else 0.2
        if _FRACTIONAL.search(name):
            return 0.4 if concept.value_type else 1.0
        if _WHOLE.search(name):
            return 0.9 if concept.value_type else 1.0
        numbers = self._term.examples and all(re.match(r"[-+.]?\d", x) for x in self._term.examples)
        quantity = concept.quantity_kind or concept.iri.startswith(CONCEPT)
        return 1.0 if concept.value_type or not quantity or self._term.units or numbers else 0.7

    def _reasons(self, profile: Profile, label: Label) -> list[str]:
        found = [name for name, stems in self._in_text.items() if label.stems & stems.keys()]
        if (label.stems - self._in_any_text.keys()) & self._in_parent.keys():
            found.append(f"parent {self._term.parents[0]}")
        reasons = [f'"{label.text}" fits the {" and the ".join(found)}']
        if self.units and (kind := kind_of(profile.concept)):
            reasons.append(f"{self.units[0].written} is a unit of {kind.name}")
        if shared := profile.techniques & self._techniques:
            reasons.append(f"it belongs to {'/'.join(sorted(shared)).upper()}")
        spare = [w.text for w in self.key if self._spare_word(profile, label, w) <= _FOREIGN]
        if spare:
            reasons.append(f"but the key also says {' '.join(dict.fromkeys(spare))}")
        return reasons


def _readings(words: list[Word]) -> dict[str, float]:
    found: dict[str, float] = {}
    for word in words:
        for stem, likelihood in (word.readings or {word.stem: 1.0}).items():
            found[stem] = max(likelihood, found.get(stem, 0))
    return found


def _implied(used: UsedUnit) -> str:
    """The words that a unit says: kV says "voltage", and wt% says "mass fraction percent"."""
    if used.unit.si != "1":
        return " ".join(k.name for k in quantity_kinds().values() if k.si == used.unit.si)
    percent = "percent relative" if used.unit.symbol == "%" else ""
    return f"{used.basis or ''} {percent} {'mz' if used.spelling.lower() == 'm/z' else ''}"
