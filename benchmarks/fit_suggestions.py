"""Fit the weights of the suggestions' clues to the tuning vendors' keys, and rewrite their tables.

    python -m benchmarks.fit_suggestions [--mistakes] [--keys ../shared/data/vendor-keys.tsv]

The model is a multinomial logistic regression over a key's concepts and "none of them". The
figures printed are leave-one-vendor-out: each maker's keys are judged with weights that were
fitted to the others', and without the labels and cues that only it uses. The concepts themselves,
their preferred labels, words.tsv and sizes.tsv are not left out, so these figures still flatter.
"""

import argparse
from collections import Counter, defaultdict
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.labelled_keys import SHARED_KEYS, Vendor, read_own_vendors, read_shared_vendors
from benchmarks.suggestions import Guess, print_calibration, print_figures
from maiml_rdf import Concept, Term, Thesaurus
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.sheets import read_sheet, write_sheet
from maiml_rdf.terms.suggestions import LEAST_CONFIDENCE
from maiml_rdf.terms.suggestions.evidence import Fit
from maiml_rdf.terms.suggestions.profiles import MAKERS, Label, Profiles
from maiml_rdf.terms.suggestions.ranking import WEIGHTS, confidences, gather_evidence
from maiml_rdf.terms.suggestions.value_clues import Clues
from maiml_rdf.terms.thesaurus import contents_of

STEPS, RATE, PENALTY = 150, 0.25, 0.4


class Example(NamedTuple):
    maker: str
    term: Term
    right: str
    fits: list[Fit]


class Regression:
    def __init__(self, examples: list[Example], signs: dict[str, str]) -> None:
        self._signs = signs
        # A key whose concept is not among its fits can teach nothing.
        examples = [e for e in examples if e.right in ("", *map(_concept_of, e.fits))]
        rows = [(n, e, fit) for n, e in enumerate(examples) for fit in e.fits]
        found = ({"bias": 1} | fit.clues for *_, fit in rows)
        self._clues = np.array([[clues.get(name, 0) for name in signs] for clues in found], "f4")
        self._key = np.array([number for number, *_ in rows])
        self._maker = np.array([e.maker for _, e, _ in rows])
        self._is_right = np.array([_concept_of(fit) == e.right for _, e, fit in rows])
        pairs = [(number, fit.profile) for number, _, fit in rows]
        self._starts = np.flatnonzero([a != b for a, b in zip(pairs, [None, *pairs], strict=False)])

    def weights(self, without: str = "") -> Clues:
        signs = np.array([1 if sign == "for" else -1 for sign in self._signs.values()])
        # Every clue is drawn towards a small weight of its sign, so that rare ones count too.
        prior = np.where(signs > 0, 0.5, -1.0)
        # Too few keys have a description to show that "detector housing" is not the detector.
        prior[list(self._signs).index("description_foreign")] = -3
        counts = self._maker != without
        sizes = np.diff(self._starts, append=len(self._key))
        weights, mean, spread = prior.copy(), np.zeros(len(signs)), np.zeros(len(signs))
        for step in range(1, STEPS + 1):
            scores = self._clues @ weights.astype("f4")
            # Each concept is judged by its best fit; equal ones share the place.
            is_best = scores == np.maximum.reduceat(scores, self._starts).repeat(sizes)
            share = is_best / np.add.reduceat(is_best, self._starts, dtype=int).repeat(sizes)
            odds = np.exp(scores.astype(float))
            chance = odds / (1 + np.bincount(self._key, odds * share))[self._key]
            errors = (chance - self._is_right) * share * counts
            slope = errors.astype("f4") @ self._clues + PENALTY * (weights - prior)
            mean, spread = 0.9 * mean + 0.1 * slope, 0.9 * spread + 0.1 * slope**2  # Adam
            weights -= RATE * (1 - step / STEPS) * mean / (np.sqrt(spread) + 1e-8)
            weights = signs * np.maximum(signs * weights, 0)
        return dict(zip(self._signs, weights.round(2).tolist(), strict=True))


def _concept_of(fit: Fit) -> str:
    return fit.profile.concept.iri


def examples_of(vendor: Vendor, profiles: Profiles) -> list[Example]:
    evidence = gather_evidence(vendor.terms, profiles, {})
    pairs = zip(vendor.terms, vendor.concepts, strict=True)
    return [Example(vendor.maker, term, right, evidence[term.iri].fits) for term, right in pairs]


class ProfilesWithout(Profiles):
    def __init__(self, contents: Contents, hidden: set[Label], others: list[Vendor]) -> None:
        self._hidden = {label.text for label in hidden if not label.techniques}
        self._hidden_jargon = {label.text for label in hidden if label.techniques}
        self._makers = count_makers(others)
        super().__init__(contents)

    def texts(self, concept: Concept) -> tuple[str, ...]:
        return tuple(text for text in super().texts(concept) if text not in self._hidden)

    def cues(self, concept: Concept) -> list[tuple[str, frozenset[str]]]:
        cues = super().cues(concept)
        return [(text, only) for text, only in cues if not (only and text in self._hidden_jargon)]

    def makers(self, concept: Concept) -> int:
        return self._makers[concept.iri]


def count_makers(vendors: list[Vendor]) -> Counter[str]:
    uses = {(concept, vendor.maker) for vendor in vendors for concept in vendor.concepts if concept}
    return Counter(concept for concept, _ in uses)


def as_strangers(vendors: list[Vendor], contents: Contents) -> list[Example]:
    """Each maker's keys, judged without the other labels and cues that only its own keys say."""
    profiles = Profiles(contents)
    makers = defaultdict(set)
    for maker, _, right, fits in (e for vendor in vendors for e in examples_of(vendor, profiles)):
        for fit in fits:
            if _concept_of(fit) == right and not fit.clues["label_incomplete"]:
                makers[fit.label].add(maker)
    found = []
    for maker, own in groupby(sorted(vendors, key=attrgetter("maker")), attrgetter("maker")):
        its_own = (label for label, users in makers.items() if users == {maker})
        hidden = {label for label in its_own if not label.is_preferred}
        profiles = ProfilesWithout(contents, hidden, [v for v in vendors if v.maker != maker])
        found += (example for vendor in own for example in examples_of(vendor, profiles))
    return found


def guess(example: Example, weights: Clues) -> Guess:
    for confidence, fit in confidences(example.fits, weights)[:1]:
        if confidence >= LEAST_CONFIDENCE:
            return Guess(example.term, example.right, _concept_of(fit), min(confidence, 0.99))
    return Guess(example.term, example.right)


def main(shared_keys: Path, *, mistakes: bool) -> None:
    vendors = [v for v in read_own_vendors() + read_shared_vendors(shared_keys) if not v.is_unseen]
    examples = as_strangers(vendors, contents_of(Thesaurus()))
    sheet = read_sheet(WEIGHTS.read_text("utf-8"), WEIGHTS.name, ("clue",))
    regression = Regression(examples, {row["clue"]: row["sign"] for _, row in sheet.rows})
    left_out = {maker: regression.weights(maker) for maker in {vendor.maker for vendor in vendors}}
    guesses = [guess(example, left_out[example.maker]) for example in examples]
    print(f"{len(guesses)} keys of {len(vendors)} formats and {len(left_out)} makers")
    print_figures({"leave one vendor out": guesses})
    print_calibration(guesses)
    for term, right, concept, confidence in guesses if mistakes else ():
        if concept != right:
            facts = (*term.vendors, *term.parents, term.name, *term.units, *term.examples)
            print(
                " | ".join(facts),
                "=",
                local_name(right),
                "->",
                local_name(concept),
                f"{confidence:.2f}",
            )
    weights = regression.weights()
    fitted = (row | {"weight": str(abs(weights[row["clue"]]))} for _, row in sheet.rows)
    WEIGHTS.write_text(write_sheet(sheet.notes, sheet.columns, fitted), "utf-8", newline="\n")
    sheet = read_sheet(MAKERS.read_text("utf-8"), MAKERS.name, ("concept",))
    counts = sorted(count_makers(vendors).items())
    counted = ({"concept": local_name(iri), "makers": str(count)} for iri, count in counts)
    MAKERS.write_text(write_sheet(sheet.notes, sheet.columns, counted), "utf-8", newline="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Fit the weights of the suggestions' clues.")
    parser.add_argument("--keys", type=Path, default=SHARED_KEYS, help="the shared labelled keys")
    parser.add_argument("--mistakes", action="store_true", help="list the keys judged wrongly")
    arguments = parser.parse_args()
    main(arguments.keys, mistakes=arguments.mistakes)
