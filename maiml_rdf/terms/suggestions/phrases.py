"""Which part of a key or a description names the thing, and which only places it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from maiml_rdf.terms.suggestions.lexicon import COUNTING, NAMING, Lexicon, Word
from maiml_rdf.terms.usage import Term

_MOST_CHARACTERS = 200
_ASIDE = re.compile(r"[(（][^)）]*[)）]?")
_ENGLISH_BREAK = re.compile(
    r"[,;:.]\s|\s(?=(?:of|for|in|on|at|to|by|from|with|between|that|which|who|when|during|before"
    r"|after|under|across|through|above|below|over|\w+[^e\W]ed)\b)"
)
_JAPANESE_BREAK = re.compile(
    "に対する|における|ための|[さらわ]れ[たる]|した|する|から|まで|[のにをでがは、。]"
)
_PATH_STEP = re.compile(r"(?<=\w{2})\.(?=[^\W\d])")
_PREFIX = re.compile(r"[$@*_]*([A-Z]+(?![a-z])|[A-Z]?[a-z]+)")
_UNIT_AT_END = re.compile(r"[_(\[（]([^\s_()\[\]（）]{2,12})[)\]）]?$")
_KEYS_OF_A_HABIT, _MOST_PREFIXES = 5, 3


@dataclass(frozen=True)
class Phrase:
    head: list[Word]
    """In "Gain of the detector" and in "検出器のゲイン", the gain."""
    rest: list[Word]

    @property
    def words(self) -> list[Word]:
        return self.head + self.rest


def read_description(text: str, lexicon: Lexicon) -> Phrase:
    text = text[:_MOST_CHARACTERS]
    main = _ASIDE.sub(" ", text)
    is_japanese = _JAPANESE_BREAK.search(main)
    parts = _JAPANESE_BREAK.split(main)[::-1] if is_japanese else _ENGLISH_BREAK.split(main)
    head: list[Word] = []
    # "Name of the analyst" and "Number of scans" do not end at their first word.
    while parts and all(word.stem in lexicon.fillers | NAMING | COUNTING for word in head):
        head += lexicon.words(parts.pop(0))
    return Phrase(head, lexicon.words(" ".join(parts + _ASIDE.findall(text))))


def read_key(name: str, lexicon: Lexicon) -> Phrase:
    """Of a path such as ``Probe.BeamVoltage``, the last step is the head."""
    *path, last = _PATH_STEP.split(name[-_MOST_CHARACTERS:])
    return Phrase(lexicon.words(last), lexicon.words(" ".join(path)))


def mentioned_units(term: Term) -> tuple[str, ...]:
    """What may be a unit in ``Distance_mm`` or "Distance [mm]", if longer than a letter."""
    if "stringType" in term.types:
        return ()
    found = (_UNIT_AT_END.search(text) for text in (term.name, *term.descriptions[:1]))
    return tuple(match[1] for match in found if match)


def bare_names(terms: Sequence[Term], lexicon: Lexicon) -> dict[str, str]:
    """The names of one vendor's terms, less the meaningless prefixes that many of them have."""
    names = {term.iri: term.name for term in terms}
    for _ in range(_MOST_PREFIXES):
        starts = {iri: found for iri, name in names.items() if (found := _PREFIX.match(name))}
        habits = {
            start
            for start, count in Counter(found[1] for found in starts.values()).items()
            if count >= _KEYS_OF_A_HABIT
            # AP may stand for an aperture, but not before every fourth key.
            and (
                not lexicon.is_word(start) and (not lexicon.knows(start) or count * 4 > len(names))
            )
        }
        for iri, found in starts.items():
            if found[1] in habits:
                names[iri] = names[iri][found.end() :] or found[1]
    return names
