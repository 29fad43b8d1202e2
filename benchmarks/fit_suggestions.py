"""Fit the weights of the suggestions' clues to the tuning terms, and rewrite weights.tsv.

    python benchmarks/fit_suggestions.py [--mistakes]

The model is a multinomial logistic regression over a term's concepts and "none of them". The
figures printed are from five-fold cross-validation; suggestions.py explains them.
"""

import argparse

import numpy as np
from suggestions import DATA, SILENCE, figures, list_mistakes, read_rows, share, terms_of

from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.files import shipped_files
from maiml_rdf.terms.sheets import read_sheet, write_sheet
from maiml_rdf.terms.suggestions.evidence import Clues, Evidence, Fit
from maiml_rdf.terms.suggestions.profiles import Profiles
from maiml_rdf.terms.suggestions.ranking import LEAST_CONFIDENCE, WEIGHTS, confidences

FOLDS, STEPS, RATE, PENALTY = 5, 600, 0.1, 0.2
# Most keys of real files have no concept, but few of the tuning terms lack one.
NO_CONCEPT_COUNTS = 4
Example = tuple[list[Fit], str]


def concept_of(fit: Fit) -> str:
    return local_name(fit.profile.concept.iri)


def fit_weights(examples: list[Example], signs: dict[str, str]) -> Clues:
    # A term whose concept is not among its fits can teach nothing.
    examples = [(fits, c) for fits, c in examples if not c or c in map(concept_of, fits)]
    rows = [(n, fit, c) for n, (fits, c) in enumerate(examples) for fit in fits]
    clues = np.array([[({"bias": 1} | f.clues).get(name, 0) for name in signs] for _, f, _ in rows])
    term = np.array([number for number, _, _ in rows])
    is_right = np.array([concept_of(fit) == concept for _, fit, concept in rows])
    counts = np.array([1 if concept else NO_CONCEPT_COUNTS for _, _, concept in rows])
    pair = np.unique([f"{n} {concept_of(fit)}" for n, fit, _ in rows], return_inverse=True)[1]
    lowest = np.array([0 if sign == "for" else -np.inf for sign in signs.values()])
    highest = np.array([0 if sign == "against" else np.inf for sign in signs.values()])
    # Every clue is drawn towards a small weight of its sign, so that rare ones count too.
    prior = np.array([{"for": 0.5, "against": -1.0}[sign] for sign in signs.values()])
    weights, mean, spread = prior.copy(), np.zeros(len(signs)), np.zeros(len(signs))
    for step in range(STEPS):
        scores = clues @ weights
        order = np.lexsort((-scores, pair))
        best = order[np.unique(pair[order], return_index=True)[1]]
        odds = np.exp(scores[best])
        chance = odds / (1 + np.bincount(term[best], odds))[term[best]]
        errors = (chance - is_right[best]) * counts[best]
        slope = errors @ clues[best] + PENALTY * (weights - prior)
        mean, spread = 0.9 * mean + 0.1 * slope, 0.99 * spread + 0.01 * slope**2  # Adam
        weights -= RATE * (1 - step / STEPS) * mean / (np.sqrt(spread) + 1e-8)
        weights = weights.clip(lowest, highest)
    return dict(zip(signs, weights.round(2).tolist(), strict=True))


def main(*, mistakes: bool) -> None:
    rows = read_rows(DATA / "suggestions-tuning.tsv")
    profiles = Profiles(Contents(tuple(shipped_files())))
    examples = [
        ([*Evidence(term, term.name, profiles, {}).fits()], row["concept"])
        for term, row in zip(terms_of(rows), rows, strict=True)
    ]
    sheet = read_sheet(WEIGHTS.read_text("utf-8"), WEIGHTS.name, ("clue",))
    signs = {row["clue"]: row["sign"] for _, row in sheet.rows}
    guesses = [SILENCE] * len(rows)
    for fold in range(FOLDS):
        weights = fit_weights([e for n, e in enumerate(examples) if n % FOLDS != fold], signs)
        for number in range(fold, len(rows), FOLDS):
            for confidence, fit in confidences(examples[number][0], weights)[:1]:
                if confidence >= LEAST_CONFIDENCE:
                    guesses[number] = concept_of(fit), round(confidence, 2)
    for name, outcomes in figures(rows, guesses).items():
        print(f"{name:12}{share(outcomes):>20}")
    if mistakes:
        list_mistakes(rows, guesses)
    weights = fit_weights(examples, signs)
    fitted = (row | {"weight": str(abs(weights[row["clue"]]))} for _, row in sheet.rows)
    WEIGHTS.write_text(write_sheet(sheet.notes, sheet.columns, fitted), "utf-8", newline="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Fit the weights of the suggestions' clues.")
    parser.add_argument("--mistakes", action="store_true", help="list the terms judged wrongly")
    main(mistakes=parser.parse_args().mistakes)
