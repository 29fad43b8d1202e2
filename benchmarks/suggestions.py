"""How often `terms suggest` is right, beside plain fuzzy matching.

    python benchmarks/suggestions.py [--mistakes] [FILE...]

Reports each set of labelled terms in benchmarks/data/, or those named.

    first right    of the terms that have a concept, those whose first suggestion is that concept
    silent         of the terms that have none, those that get no suggestion
    all right      both of these, over all terms
    high           first suggestions with a confidence of 0.8 or more
    high right     of those, the right ones (precision); one for a term without a concept is wrong

The baseline takes difflib's best ratio between the key or description and any label of a concept.
It is silent below 0.6, which is difflib's own default, and counts as high from 0.8.
"""

import argparse
import csv
import difflib
import re
from pathlib import Path
from urllib.parse import quote

from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.suggestions.ranking import HIGH_CONFIDENCE
from maiml_rdf.terms.thesaurus import LakeThesaurus, Thesaurus
from maiml_rdf.terms.usage import Term

DATA = Path(__file__).with_name("data")
Row = dict[str, str]
Guess = tuple[str, float]
SILENCE = ("", 0.0)


def read_rows(path: Path) -> list[Row]:
    lines = [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]
    rows = list(csv.DictReader(lines, delimiter="\t", restval="", quoting=csv.QUOTE_NONE))
    known = {local_name(concept.iri) for concept in Thesaurus().concepts()}
    if unknown := {row["concept"] for row in rows} - known - {""}:
        raise SystemExit(f"{path}: no such concepts: {', '.join(sorted(unknown))}")
    return rows


def terms_of(rows: list[Row]) -> list[Term]:
    def some(cell: str) -> tuple[str, ...]:
        return (cell,) if cell else ()

    return [
        Term(
            f"https://example.org/{number}#{quote(row['key'], safe='')}",
            descriptions=some(row["description"]),
            parents=some(row["parent"]),
            types=some(row["type"]),
            units=some(row["unit"]),
            examples=some(row.get("example", "")),
        )
        for number, row in enumerate(rows)
    ]


def suggested(rows: list[Row]) -> list[Guess]:
    terms = terms_of(rows)
    first = {
        suggestion.term.iri: (local_name(best.concept.iri), best.confidence)
        for suggestion in LakeThesaurus(None, lambda detailed: terms).suggest()
        for best in suggestion.candidates[:1]
    }
    return [first.get(term.iri, SILENCE) for term in terms]


def fuzzy(rows: list[Row]) -> list[Guess]:
    def plain(text: str) -> str:
        return re.sub(r"[\W_]", "", text).lower()

    concepts = {
        plain(label): local_name(concept.iri)
        for concept in Thesaurus().concepts()
        for label in (*concept.labels.values(), *concept.other_labels)
    }

    def guess(text: str) -> Guess:
        for label in difflib.get_close_matches(text, concepts, n=1):
            return concepts[label], difflib.SequenceMatcher(None, label, text).ratio()
        return SILENCE

    return [
        max(guess(plain(row["key"])), guess(plain(row["description"])), key=lambda g: g[1])
        for row in rows
    ]


def figures(rows: list[Row], guesses: list[Guess]) -> dict[str, list[bool]]:
    judged = [
        (row["concept"], name == row["concept"], confidence >= HIGH_CONFIDENCE)
        for row, (name, confidence) in zip(rows, guesses, strict=True)
    ]
    return {
        "first right": [right for concept, right, _ in judged if concept],
        "silent": [right for concept, right, _ in judged if not concept],
        "all right": [right for _, right, _ in judged],
        "high": [high for _, _, high in judged],
        "high right": [right for _, right, high in judged if high],
    }


def share(outcomes: list[bool]) -> str:
    return f"{sum(outcomes) / max(len(outcomes), 1):.1%} ({sum(outcomes)}/{len(outcomes)})"


def report(path: Path, *, mistakes: bool) -> None:
    rows = read_rows(path)
    guesses = suggested(rows)
    ours, baseline = figures(rows, guesses), figures(rows, fuzzy(rows))
    print(f"{path.name}\n{'':14}{'terms suggest':>20}{'fuzzy matching':>20}")
    for name in ours:
        print(f"  {name:12}{share(ours[name]):>20}{share(baseline[name]):>20}")
    if mistakes:
        list_mistakes(rows, guesses)


def list_mistakes(rows: list[Row], guesses: list[Guess]) -> None:
    for row, (name, confidence) in zip(rows, guesses, strict=True):
        if name != row["concept"]:
            print(f"  {' | '.join(row.values())}  ->  {name or 'silent'} {confidence or ''}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Measure the suggestions on labelled terms.")
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--mistakes", action="store_true", help="list the terms judged wrongly")
    arguments = parser.parse_args()
    for file in arguments.files or sorted(DATA.glob("suggestions-*.tsv")):
        report(file, mistakes=arguments.mistakes)
