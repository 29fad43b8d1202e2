"""The clues for and against one concept in what is known of a term. ``weights.tsv`` explains each.

A label must be found among the term's words, and the term should have no words left over:
``MakeupFlow`` holds the label "flow", but is another thing.
"""

import math
import re
from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import NamedTuple

from maiml_rdf.terms.suggestions.lexicon import COUNTING, NAMING, Word, stem_of, wording
from maiml_rdf.terms.suggestions.phrases import mentioned_units, read_description, read_key
from maiml_rdf.terms.suggestions.profiles import Label, Profile, Profiles, kinds_of_dimension
from maiml_rdf.terms.suggestions.value_clues import Clues, WrittenValues
from maiml_rdf.terms.usage import Term
from maiml_rdf.units.kinds import UsedUnit, known_units

_LABELS_TRIED = 3
_LEAST_COVERAGE, _UNSTATED = 0.45, 0.8
_ALIEN = frozenset(("shifting", "property", "part", "foreign", "unknown"))
_SPARE = _ALIEN | {"kin"}
_SIGNS_OF_UNITS = frozenset(("mz", "percent"))
_VERTICAL = stem_of("vertical")
_COUNT = re.compile(r"(?i:#|no|num|number)[ _.]*(?:of[ _]|Of[A-Z])")
_SLOT = re.compile(r"(\d)(\.\w+)?$")


class Fit(NamedTuple):
    profile: Profile
    label: Label
    clues: Clues

    @property
    def is_plain(self) -> bool:
        """Whether the term says the label and no more, and its values do not object."""
        clues = self.clues
        objections = "label_vague", "size_unusual", "text_for_number", "number_for_text"
        return bool(clues["says_label"]) and not any(clues[name] for name in objections)


class Evidence:
    """What the words of a term say, together with what its values say."""

    def __init__(self, wording: "TermWording", values: WrittenValues) -> None:
        self.name, self.units = wording.name, wording.units
        self.reasons = wording.reasons
        self.fits = []
        for fit in wording.fits:
            clues = fit.clues | values.size_clues(fit.profile)
            # Where the technique is known, keys leave out what it makes obvious.
            clues["technique_completes"] = (
                clues["technique_agrees"]
                and clues["label_incomplete"]
                and (clues["unit_agrees"] or clues["size_usual"])
            )
            self.fits.append(Fit(fit.profile, fit.label, clues))


class EvidenceFinder:
    """Terms that differ only in their namespace and their values are read once."""

    def __init__(self, profiles: Profiles, taught: dict[str, str]) -> None:
        self._profiles, self._taught = profiles, taught
        self._wordings: dict[Hashable, TermWording] = {}

    def find(self, term: Term, name: str) -> Evidence:
        """``name`` is the part of the term's own that says something."""
        units = known_units(term.units or mentioned_units(term), self._taught)
        values = WrittenValues(term, units, self._profiles)
        said = name, term.name, term.descriptions[:1], term.parents, term.techniques
        key = said, term.units, tuple(units), values.form, values.concepts
        if key not in self._wordings:
            self._wordings[key] = TermWording(term, name, units, values, self._profiles)
        return Evidence(self._wordings[key], values)


class TermWording:
    """All the clues of a term but the size of its values."""

    def __init__(
        self,
        term: Term,
        name: str,
        units: list[UsedUnit],
        values: WrittenValues,
        profiles: Profiles,
    ) -> None:
        self._term, self.name, self._profiles = term, name, profiles
        self._lexicon = lexicon = profiles.lexicon
        self.units, self._values = units, values
        self._slot = _SLOT.search(term.name)
        self._key = read_key(name, lexicon)
        self._description = read_description("".join(term.descriptions[:1]), lexicon)
        described = {word.stem for word in self._description.words}
        # A description that only spells out the key is no second witness.
        if described - profiles.technique_stems.keys() == {word.stem for word in self._key.head}:
            self._description = read_description("", lexicon)
        # A key found under many parents owes its meaning to none of them.
        parent = read_key(term.parents[0], lexicon).head if len(term.parents) == 1 else []
        self._context = self._key.rest + parent
        self._phrases = (
            self._key.head,
            self._description.head,
            self._description.rest,
            self._context,
        )
        spellings = " ".join((*term.units, *(unit.written for unit in self.units)))
        self._unit_spelling = {word.text for word in lexicon.words(spellings)}
        self._in_unit = _readings(lexicon.words(" ".join(map(_implied, self.units))))
        self._in_description = _readings(self._description.words)
        self._in_context = _readings(self._context)
        self._said = self._key.head + self._description.words
        self._in_text = _readings(self._said)
        self._in_place = _readings(self._said + self._context)
        self._only_in_context = self._in_place.keys() - self._in_text.keys()
        by_type = lexicon.words(self._values.implied_words)
        self._anywhere = self._in_unit | _readings(self._said + self._context + by_type)
        named = described.union(
            w.stem for w in self._key.head + self._context if w.text not in self._unit_spelling
        )
        # A technique that the key itself names goes before those of its runs.
        self._techniques = {
            iri for stem in named for iri in profiles.technique_stems.get(stem, ())
        } or {*term.techniques}

    @cached_property
    def fits(self) -> list[Fit]:
        """The best covered labels of each concept that the term's unit and type allow."""
        fits = list(self._fits())
        whole = [fit for fit in fits if not fit.clues["label_incomplete"]]
        said = {wording(self._key.words), wording(self._description.words)} - {()}
        verbatim = {fit.label.stems for fit in whole if said & fit.profile.wordings}
        is_ordinal = wording(self._key.head)[-1:] == ("number",)
        is_count = _COUNT.match(self.name) is not None
        above = {iri for fit in whole for iri in fit.profile.concept.broader}
        jargon = {fit.profile for fit in whole if fit.clues["says_jargon"]}
        for fit in fits:
            is_said = bool(said & fit.profile.wordings)
            fit.clues["verbatim"] = is_said and fit.clues["says_label"]
            fit.clues["reordered"] = not is_said and (
                fit.label.stems in verbatim or (is_ordinal if fit.profile.is_count else is_count)
            )
            found = fit.profile.own_stems & self._anywhere.keys()
            # A column's temperature is better served by ColumnTemperature than by Temperature.
            fit.clues["outdone"] = any(
                other.label.stems > fit.label.stems and other.label.stems - found for other in whole
            )
            fit.clues["narrower_fits"] = fit.profile.concept.iri in above
            fit.clues["jargon_differs"] = bool(jargon) and fit.profile not in jargon
        return fits

    def _fits(self) -> Iterator[Fit]:
        stems = self._in_text.keys() | (self._in_unit.keys() & _SIGNS_OF_UNITS)
        for profile, labels in self._profiles.sharing(stems, self._values.concepts):
            readings = self._anywhere
            if self._values.is_bare_number:  # "Dwell" may be a time whose unit is left out
                readings = dict.fromkeys(profile.kind_stems, _UNSTATED) | readings
            covered = [
                (coverage, label)
                for label in labels
                if (not label.techniques or self._speaks(label))
                and (coverage := self._coverage(label, readings)) >= _LEAST_COVERAGE
            ]
            if not covered and profile.concept.iri in self._values.concepts:
                covered = [(0, profile.labels[0])]
            if not covered or (of_values := self._values.form_clues(profile)) is None:
                continue
            covered.sort(key=lambda pair: (-pair[0], -len(pair[1].stems), not pair[1].techniques))
            shared = of_values | self._topic_clues(profile)
            for coverage, label in covered[:_LABELS_TRIED]:
                clues = shared | self._word_clues(profile, label, readings, coverage)
                if label.techniques:
                    clues |= {"technique_agrees": True, "technique_differs": False}
                yield Fit(profile, label, clues)

    def _speaks(self, jargon: Label) -> bool:
        """Whether the term is of the label's technique, and has all its words."""
        in_technique = not jargon.techniques.isdisjoint(self._techniques)
        return in_technique and jargon.stems <= self._in_text.keys()

    def reasons(self, fit: Fit) -> Iterator[str]:
        profile, label = fit.profile, fit.label
        places = {
            "the key": _readings(self._key.words),
            f'the description "{"".join(self._term.descriptions[:1])[:60]}"': self._in_description,
        }
        if (label.stems - _readings(self._said + self._key.rest).keys()) & self._in_context.keys():
            places[f"the parent {self._term.parents[0]}"] = self._in_context
        found = [place for place, stems in places.items() if label.stems & stems.keys()]
        verb = "partly fits" if fit.clues["label_incomplete"] else "fits"
        if found or not fit.clues["values_are_its"]:
            yield f'"{label.text}" {verb} {" and ".join(found) or "the unit"}'
        if fit.clues["values_are_its"]:
            yield f"its values are like those of {profile.concept.label}"
        if self.units and profile.kind:
            yield f"{self.units[0].written} is a unit of {profile.kind.name}"
        if shared := profile.techniques & self._techniques:
            yield f"it belongs to {self._profiles.concepts[max(shared)].label}"
        if fit.clues["size_unusual"]:
            yield "but its values are of an unusual size"
        if fit.clues["sibling_says_it_plainly"]:
            yield "but another of the vendor's keys says it more plainly"
        spare = [w.text for w in self._key.head if self._role(w, profile, label) in _ALIEN]
        if spare:
            yield f"but the key also says {' '.join(dict.fromkeys(spare))}"

    def _coverage(self, label: Label, readings: dict[str, float]) -> float:
        rarity = self._profiles.rarity
        found = math.fsum([rarity[stem] * readings[stem] for stem in label.stems & readings.keys()])
        return found / self._profiles.rarity_of[label.stems]

    def _word_clues(
        self, profile: Profile, label: Label, readings: dict[str, float], coverage: float
    ) -> Clues:
        key, head, rest, context = (
            [role for word in words if (role := self._role(word, profile, label))] if words else []
            for words in self._phrases
        )
        found = label.stems & readings.keys()
        is_whole = (
            label.stems - found <= self._lexicon.fillers and not found <= self._lexicon.fillers
        )
        is_whole |= found == label.stems
        is_vague = found <= self._lexicon.properties
        is_elsewhere = bool({"part", "shifting"} & {*context})
        is_foreign_context = not _ALIEN.isdisjoint(context)
        is_numbered = self._slot is not None and self._slot[1] not in label.text and "label" in key
        is_plain = is_whole and not is_elsewhere and not is_numbered
        says_label = is_whole and any(
            "label" in said and {*said} <= {"label", "own"} for said in (key, head)
        )
        in_text = self._coverage(label, self._in_text)
        placed = self._coverage(label, self._in_place) if self._context else in_text
        clues: Clues = {
            "label_coverage": coverage,
            "label_incomplete": not is_whole,
            "label_lacks_filler": is_whole and found != label.stems,
            "label_borrowed": coverage - placed,
            "label_from_parent": placed - in_text,
            "parent_completes": is_whole and bool(found & self._only_in_context) and says_label,
            "says_jargon": bool(label.techniques) and says_label and not is_elsewhere,
            "key_ends_elsewhere": "label" in key and key[-1] in _SPARE,
            "label_preferred": label.is_preferred,
            "label_vague": is_vague,
            "says_label": is_plain and says_label,
            "says_label_elsewhere": is_elsewhere and says_label,
            "key_numbered": is_numbered,
            "context_foreign": is_foreign_context,
            "context_part": "part" in context,
            "context_shifting": "shifting" in context,
            "key_ends_in_label": is_plain and not is_vague and key[-1:] == ["label"],
            "label_rare": max(map(self._profiles.rarity.__getitem__, found), default=0) / 5,
            "vague_in_foreign_context": is_vague and is_foreign_context,
            "rest_foreign": math.sqrt(sum(role in _ALIEN for role in rest)),
        }
        # An unknown word of a key may be a code, but one of a description is a word.
        head = ["foreign" if role == "unknown" else role for role in head]
        # A key such as P017 or Rho neither supports nor contradicts its description.
        judged = {"key": key if "label" in key or not head else [], "description": head}
        for place, roles in judged.items():
            for role in sorted(_SPARE.intersection(roles)):
                clues[f"{place}_{role}"] = math.sqrt(roles.count(role))
        clues["description_ends_elsewhere"] = bool(head) and head[-1] in _SPARE
        clues["key_shifting"] = "shifting" in key or "shifting" in head
        return clues

    def _role(self, word: Word, profile: Profile, label: Label) -> str | None:
        """What a word of the term says of the concept; None if nothing."""
        lexicon, concept = self._lexicon, profile.concept
        stems = word.stems
        if stems & label.stems:
            return "label"
        if (
            stems & lexicon.fillers
            or word.stem in self._profiles.technique_stems
            or word.text in self._unit_spelling
            or (concept.value_type and stems & NAMING & (profile.own_stems | {stem_of("name")}))
            or (profile.is_count and stems & COUNTING)
        ):
            return None
        if stems & profile.own_stems:
            return "own"
        if word.stem in lexicon.shifting:
            return "shifting"
        if stems & profile.nearby_stems or stems & self._in_unit.keys():
            return "nearby"
        if word.stem in lexicon.parts:
            return "part"
        if len(word.text.encode()) <= (1 if word.readings else 3):
            return "stray"
        if word.stem in lexicon.properties:
            return "property"
        if not word.readings:
            return "unknown"
        return "kin" if stems & profile.kin_stems else "foreign"

    @cached_property
    def _telling(self) -> dict[str, frozenset[str]]:
        return {
            word.stem: word.stems
            for word in self._said
            if word.stem not in self._lexicon.fillers and len(word.text.encode()) > 2
            if word.stem not in self._profiles.technique_stems
        }

    def _topic_clues(self, profile: Profile) -> Clues:
        lexicon, words = self._lexicon, self._telling
        explained = {
            stem
            for stem, readings in words.items()
            if readings & profile.own_stems or readings & profile.nearby_stems
        }
        signs = self._in_unit.keys() & _SIGNS_OF_UNITS
        if profile.kind and profile.kind.name not in ("Count", "Dimensionless"):
            signs.discard("percent")
        return {
            "common": profile.commonness,
            "other_axis": _VERTICAL in self._in_text and _VERTICAL not in profile.own_stems,
            "unit_is_anothers_sign": bool(signs - profile.own_stems),
            "words_unexplained": 1 - len(explained) / len(words) if words else 0,
            "telling_words": math.sqrt(len(explained - lexicon.properties)),
            "technique_agrees": bool(profile.techniques & self._techniques),
            "technique_differs": bool(profile.techniques and self._techniques)
            and not profile.techniques & self._techniques,
        }


def _readings(words: list[Word]) -> dict[str, float]:
    found: dict[str, float] = {}
    for word in words:
        for stem, likelihood in (word.readings or {word.stem: 1.0}).items():
            found[stem] = max(likelihood, found.get(stem, 0))
    return found


def _implied(used: UsedUnit) -> str:
    """The words that a unit says: kV says "voltage", and wt% says "mass fraction percent"."""
    if used.unit.si != "1":
        kinds = kinds_of_dimension(used.unit.si)
        return f"molar {kinds}" if "mol" in used.unit.si else kinds
    if used.basis == "Count":
        return "pixels" if used.unit.symbol == "pixel" else "counts"
    percent = "percent relative" if used.unit.symbol == "%" else ""
    return f"{used.basis or ''} {percent} {'mz' if used.spelling.lower() == 'm/z' else ''}"
