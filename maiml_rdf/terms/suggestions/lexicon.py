"""From keys, descriptions and labels to words: camel case, abbreviations and Japanese."""

import difflib
import re
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import takewhile
from pathlib import Path

from maiml_rdf.terms.sheets import read_sheet

_TABLE = Path(__file__).with_name("words.tsv")
_JAPANESE = "\u3041-\u30fa\u30fc\u3005\u4e00-\u9fff"
_PIECE = re.compile(rf"[{_JAPANESE}]+|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")
_SIGNS = {
    r"(?i:\bat\.?\s?%)": " atomic percent ",
    r"\bAt(?=[A-Z_])": " atomic ",
    r"(?<![A-Z])BE(?![A-Za-z])": " binding energy ",
    r"(?:By|[_ ](?i:by))$": " person ",
    r"(?:From|_(?i:from))$": " start ",
    r"(?:To|_(?i:to))$": " end ",
    r"%": " percent ",
    r"#": " number ",
    r"θ": " theta ",
    r"α": " alpha ",
    r"β": " beta ",
    r"δ": " delta ",
    r"λ": " wavelength ",
    r"(?i:\bm/z|m_?over_?z)": " mz ",
    r"(?i:\bs/n\b)": " snr ",
    r"(?<=[XYZxyz])方向": " ",
    r"(?i:x線)": " xray ",
}
_SIGN = re.compile("|".join(f"({sign})" for sign in _SIGNS))
_WORDS_OF_SIGNS = tuple(_SIGNS.values())
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})")
_ENDING = re.compile(r"(?<=\w{3})(ions?|ings?|ed|es|e|(?<![siu])s)$")
_PARTICLES = re.compile("[\u3041-\u309f]+")
_GRAMMAR = re.compile(
    "an|the|of|for|in|on|at|to|by|is|are|was|were|be|as|and|or|with|from|per|this|that|which"
    "|who|during|when|its|it|into|each|between|one|how|what|through|across|under|above|has|have"
)
_ABBREVIATED, _SHORTENED, _MISSPELT, _VOWELLESS, _GLUED = 0.95, 0.85, 0.9, 0.7, 0.95
_CLIPPED = 0.75
_LONGEST_WORD = 40


@dataclass(frozen=True)
class Word:
    text: str
    readings: dict[str, float]
    """The stems that it may stand for, each with its likelihood; empty if it is unknown."""

    @cached_property
    def stem(self) -> str:
        """The likeliest reading."""
        return max(self.readings, key=self.readings.__getitem__, default=stem_of(self.text))

    @cached_property
    def stems(self) -> frozenset[str]:
        return frozenset(self.readings or (self.stem,))


def wording(words: Iterable[Word]) -> tuple[str, ...]:
    """Japanese stays as written: 回数 and 番号 have one stem, "number", but differ."""
    return tuple(word.stem if word.text.isascii() else word.text for word in words)


@lru_cache(maxsize=2**14)
def stem_of(word: str) -> str:
    word = re.sub(r"(?<=\w{4})ies$", "y", word)
    stem = _ENDING.sub("", word.replace("isation", "ization").replace("ising", "izing"))
    return re.sub(r"(?<=\w{2})([np])\1$", r"\1", stem)


NAMING = frozenset(map(stem_of, ("name", "type", "identifier", "code", "label", "number")))
COUNTING = frozenset(map(stem_of, ("number", "count", "total")))


class Lexicon:
    """``words.tsv``, together with the words of the concepts' labels."""

    def __init__(self, labels: Iterable[str]) -> None:
        self._synonyms: dict[str, list[str]] = {}
        self._abbreviations: dict[str, set[str]] = defaultdict(set)
        self._words: set[str] = set()
        roles: dict[str | None, set[str]] = defaultdict(set)
        for _, row in read_sheet(_TABLE.read_text("utf-8"), _TABLE.name, ("words",)).rows:
            words = row["words"].split()
            self._words.update(words)
            roles[row.get("role")].update(map(stem_of, words))
            for synonym in filter(None, row.get("synonyms", "").split("|")):
                self._synonyms[synonym] = words
            for abbreviation in filter(None, row.get("abbreviations", "").split("|")):
                self._abbreviations[abbreviation].update(map(stem_of, words))
        self.fillers, self.shifting = roles["filler"], roles["shifting"]
        self.properties, self.parts = roles["property"], roles["part"]
        found: set[str] = set()
        self._phrases: dict[str, set[tuple[str, ...]]] = defaultdict(set)
        for label in map(_normal, labels):
            words = re.findall(r"[a-z][a-z0-9]*", _CAMEL_HUMP.sub(" ", label).lower())
            found.update(words)
            phrase = tuple(word for word in words if not _GRAMMAR.fullmatch(word))
            if len(phrase) > 1:
                self._phrases[phrase[0][0]].add(phrase)
            for run in re.findall(f"[{_JAPANESE}]+", label):
                found.update(self._split_japanese(run))
        self._words |= {word for word in found if not _GRAMMAR.fullmatch(word)}
        self._stems = {stem_of(word): word for word in sorted(self._words)}
        self._stems |= {stem_of(word): word for word in self._synonyms}
        self._spelt_out = sorted(w for w in {*self._words, *self._synonyms} if w.isascii())
        self._read: dict[str, list[Word]] = {}
        self._texts: dict[str, list[Word]] = {}
        self._stems_in: dict[str, frozenset[str]] = {}
        self._wordings: dict[str, tuple[str, ...]] = {}
        self._stems_in_prose: dict[str, frozenset[str]] = {}

    def words(self, text: str) -> list[Word]:
        if text not in self._texts:
            found: list[Word] = []
            for piece in self._rejoin(_PIECE.findall(_normal(text))):
                if piece not in self._read:
                    self._read[piece] = list(self._interpret(piece))
                found += self._read[piece]
            self._texts[text] = found
        return list(self._texts[text])

    def stems(self, text: str) -> frozenset[str]:
        if text not in self._stems_in:
            self._stems_in[text] = frozenset(word.stem for word in self.words(text))
        return self._stems_in[text]

    def wording_of(self, text: str) -> tuple[str, ...]:
        if text not in self._wordings:
            self._wordings[text] = wording(self.words(text))
        return self._wordings[text]

    def prose_stems(self, text: str) -> frozenset[str]:
        """For a definition, whose unknown words are words and need no guessing at."""
        if text not in self._stems_in_prose:
            words = {word for word in _PIECE.findall(text.lower()) if not _GRAMMAR.fullmatch(word)}
            self._stems_in_prose[text] = frozenset(
                found.stem for word in words for found in self._listed(word) or [Word(word, {})]
            )
        return self._stems_in_prose[text]

    def knows(self, word: str) -> bool:
        return bool(self._listed(word.lower()))

    def is_word(self, text: str) -> bool:
        """Whether it is known in full, and not only as an abbreviation."""
        return len(text) > 2 and stem_of(text.lower()) in self._stems

    def _is_listed(self, text: str) -> bool:
        return text in self._words or text in self._synonyms or text in self._abbreviations

    def _rejoin(self, pieces: list[str]) -> Iterator[str]:
        """Camel case and hyphens cut up words such as ``WaveLength``, ``X-ray`` and ``pH``."""
        pieces = [piece.lower() for piece in pieces]
        while pieces:
            size = next((n for n in (3, 2) if self._is_listed("".join(pieces[:n]))), 1)
            yield "".join(pieces[:size])
            del pieces[:size]

    def _interpret(self, piece: str) -> Iterator[Word]:
        if re.match(f"[{_JAPANESE}]", piece):
            for part in self._split_japanese(piece):
                yield from self._listed(part) or [Word(part, {})]
        elif not _GRAMMAR.fullmatch(piece) and (not piece.isdigit() or piece in self._synonyms):
            yield from self._listed(piece) or self._guessed(piece) or [Word(piece, {})]

    def _listed(self, text: str) -> list[Word]:
        word = text if self._is_listed(text) else self._stems.get(stem_of(text), "")
        if word in self._synonyms:
            return [Word(text, {stem_of(meant): 1.0}) for meant in self._synonyms[word]]
        readings = dict.fromkeys(sorted(self._abbreviations.get(word, ())), _ABBREVIATED)
        if word in self._words:
            readings[stem_of(word)] = 1.0
        return [Word(text, readings)] if readings else []

    def _guessed(self, text: str) -> list[Word]:
        if not 3 <= len(text) <= _LONGEST_WORD:
            return []
        if longer := self._beginning_with(text):
            return [self._standing_for(text, longer, _SHORTENED)]
        parts = self._unglued(text)
        # Parts of a letter or two fit anywhere, and make the whole division doubtful.
        is_sound = bool(parts) and min(map(len, parts)) > 1 and max(map(len, parts)) > 2
        if not is_sound:
            clipped = [phrase for phrase in self._phrases[text[0]] if _is_clipped(text, phrase)]
            if clipped:
                words = sorted({word for phrase in clipped for word in phrase})
                return [self._standing_for(text, words, _CLIPPED)]
        if parts:
            likelihood = _GLUED if is_sound else _VOWELLESS
            return [
                Word(word.text, {stem: likelihood * own for stem, own in word.readings.items()})
                for part in parts
                for word in self._interpret(part)
            ]
        alike = self._beginning_with(text[0])
        if len(text) > 5 and (near := difflib.get_close_matches(text, alike, 1, 0.88)):
            return [self._standing_for(text, near, _MISSPELT)]
        if not re.search("[aeiou]", text[1:]):
            skeleton = re.compile(".*".join(text))
            if longer := [word for word in alike if skeleton.match(word)]:
                return [self._standing_for(text, longer, _VOWELLESS)]
        return []

    def _beginning_with(self, text: str) -> list[str]:
        words = self._spelt_out
        return words[bisect_left(words, text) : bisect_left(words, text + "\x80")]

    def _standing_for(self, text: str, words: list[str], likelihood: float) -> Word:
        meant = (part for word in words for part in self._synonyms.get(word, [word]))
        return Word(text, dict.fromkeys(map(stem_of, meant), likelihood))

    def _unglued(self, text: str) -> list[str]:
        """``samplename`` or ``BEAMKV`` as the fewest listed words, if they are long enough."""
        best: dict[int, list[str]] = {0: []}
        for end in range(1, len(text) + 1):
            splits = [
                [*before, text[start:end]]
                for start, before in best.items()
                if (end - start > 1 or start == 0 or end == len(text))
                and (self._listed(text[start:end]) or text[start:end] in ("of", "per", "to", "in"))
            ]
            if splits:
                best[end] = min(splits, key=len)
        parts = best.get(len(text), [])
        return parts if len(text) >= 2 * len(parts) else []

    def _split_japanese(self, run: str) -> Iterator[str]:
        """Longest listed words first; what lies between them, less particles, stays whole."""
        rest, position = "", 0
        while position < len(run):
            sizes = range(min(12, len(run) - position), 0, -1)
            size = next((n for n in sizes if self._is_listed(run[position : position + n])), 0)
            if size:
                yield from filter(None, _PARTICLES.split(rest))
                yield run[position : position + size]
            rest = "" if size else rest + run[position]
            position += size or 1
        yield from filter(None, _PARTICLES.split(rest))


def _is_clipped(text: str, phrase: tuple[str, ...]) -> bool:
    """Whether it joins the beginnings of the words, as ``pdia`` does for "probe diameter"."""
    if not phrase:
        return not text
    sizes = takewhile(lambda size: phrase[0].startswith(text[:size]), range(1, len(text) + 1))
    return any(_is_clipped(text[size:], phrase[1:]) for size in sizes)


def _normal(text: str) -> str:
    text = unicodedata.normalize("NFKC", text)
    return _SIGN.sub(lambda sign: _WORDS_OF_SIGNS[(sign.lastindex or 1) - 1], text)
