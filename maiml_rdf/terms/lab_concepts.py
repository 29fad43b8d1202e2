"""Adding, editing and deprecating the concepts of a lab's own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pyoxigraph import Literal, NamedNode, Triple

from maiml_rdf.base.files import ONTOLOGY
from maiml_rdf.base.namespaces import CONCEPT, XSD
from maiml_rdf.errors import InputError, warn
from maiml_rdf.terms.concepts import (
    DEPRECATED,
    QUANTITY_KIND,
    REPLACED_BY,
    TYPE,
    Concept,
    find_concepts,
)
from maiml_rdf.terms.curies import DCTERMS, LAB, expand, is_iri, local_name
from maiml_rdf.terms.drafts import ThesaurusEdit, today, who
from maiml_rdf.terms.mappings import SKOS
from maiml_rdf.units.kinds import quantity_kinds

_LABEL, _OTHER_LABEL = f"{SKOS}prefLabel", f"{SKOS}altLabel"


@dataclass(frozen=True)
class Wording:
    """What a curator says of a concept. None leaves a part as it is, and ``""`` removes it."""

    label: str | None = None
    japanese_label: str | None = None
    definition: str | None = None
    broader: str | None = None
    quantity_kind: str | None = None
    other_labels: Sequence[str] = ()
    """To be added."""


def define(
    draft: ThesaurusEdit, name: str, wording: Wording, author: str | None, comment: str
) -> Concept:
    subject = NamedNode(_new_iri(draft, name))
    wording = replace(wording, label=wording.label or local_name(subject.value))
    facts = [
        (TYPE, NamedNode(f"{SKOS}Concept")),
        *((predicate, value) for (predicate, _), value in _single_facts(draft, wording).items()),
        *((_OTHER_LABEL, _text(text)) for text in wording.other_labels),
        (f"{DCTERMS}creator", _text(who(author))),
        (f"{DCTERMS}created", Literal(today(), datatype=NamedNode(f"{XSD}date"))),
        (f"{SKOS}changeNote", _text(comment)),
    ]
    triples = [Triple(subject, NamedNode(p), value) for p, value in facts if value is not None]
    draft.add_statements(list(dict.fromkeys(triples)))
    draft.note(f"added the concept {draft.names.short(subject.value)}", author, comment)
    return find_concepts(triples)[subject.value]


def edit(draft: ThesaurusEdit, iri: str, wording: Wording, dropped_labels: Sequence[str]) -> None:
    subject, name = NamedNode(iri), draft.names.short(iri)
    facts = _single_facts(draft, wording)
    if not (facts or wording.other_labels or dropped_labels):
        raise InputError(name, "nothing was given to change")
    if facts and iri.startswith(CONCEPT):
        raise InputError(name, "is a shipped concept, which can only be given other labels")
    stated = [t for t in draft.present if isinstance(t, Triple) and t.subject == subject]
    old = {t for t in stated if _slot(t) in facts}
    for text in dropped_labels:
        found = {t for t in stated if t.predicate.value == _OTHER_LABEL and _says(t, text)}
        if not found:
            raise InputError(text, f"is no label that this lake gave {name}")
        old |= found
    new = [Triple(subject, NamedNode(p), v) for (p, _), v in facts.items() if v is not None]
    for text in dict.fromkeys(wording.other_labels):
        if (label := _text(text)) and text not in draft.contents.concepts[iri].other_labels:
            new.append(Triple(subject, NamedNode(_OTHER_LABEL), label))
            for other in draft.contents.concepts_named(text):
                if other.iri != iri:
                    warn(text, f"is a name of {draft.names.short(other.iri)} too")
    draft.remove_statements(old.difference(new))
    draft.add_statements([triple for triple in new if triple not in old])


def deprecate(draft: ThesaurusEdit, iri: str, replacement: str | None) -> None:
    """With a replacement, the lake's own rows about the concept move to that."""
    concepts, subject, name = draft.contents.concepts, NamedNode(iri), draft.names.short(iri)
    if iri.startswith(CONCEPT):
        raise InputError(name, "is a shipped concept; only the lake's own can be deprecated")
    if concepts[iri].replaced_by or (concepts[iri].deprecated and replacement is None):
        raise InputError(name, "is already deprecated")
    if not concepts[iri].deprecated:
        draft.add_statements([Triple(subject, NamedNode(DEPRECATED), Literal(True))])
    if replacement is None:
        return
    if replacement == iri or concepts[replacement].deprecated:
        raise InputError(draft.names.short(replacement), "is deprecated; name another replacement")
    draft.add_statements([Triple(subject, NamedNode(REPLACED_BY), NamedNode(replacement))])
    label = {"object_label": concepts[replacement].label}
    for row in draft.remove_rows(lambda row: iri in row.pair and replacement not in row.pair):
        moved = replace(row, target=replacement, details=row.details | label)
        moved = replace(row, term=replacement) if row.term == iri else moved
        if moved not in draft.contents.all_rows:
            draft.add_rows([moved])


def _single_facts(
    draft: ThesaurusEdit, wording: Wording
) -> dict[tuple[str, str], NamedNode | Literal | None]:
    """For each predicate and language that ``wording`` speaks of, its one new value, if any."""
    facts: dict[tuple[str, str], NamedNode | Literal | None] = {}
    for language, text in ("en", wording.label), ("ja", wording.japanese_label):
        if text is not None:
            facts[_LABEL, language] = _text(text, language)
    if wording.definition is not None:
        facts[f"{SKOS}definition", "en"] = _text(wording.definition)
    if (broader := wording.broader) is not None:
        facts[f"{SKOS}broader", "en"] = NamedNode(draft.names.concept(broader)) if broader else None
    if (kind := wording.quantity_kind) is not None:
        facts[QUANTITY_KIND, "en"] = NamedNode(_quantity_kind(kind)) if kind else None
    return facts


def _slot(triple: Triple) -> tuple[str, str]:
    language = triple.object.language if isinstance(triple.object, Literal) else None
    return triple.predicate.value, (language or "en").partition("-")[0]


def _says(triple: Triple, text: str) -> bool:
    return isinstance(triple.object, Literal) and triple.object.value == text


def _new_iri(draft: ThesaurusEdit, name: str) -> str:
    iri = expand(name, draft.names.prefixes)
    if iri is None and re.fullmatch(r"[^\W\d][\w-]*", name):
        iri = LAB + name if is_iri(LAB + name) else None
    if iri is None:
        raise InputError(name, "is no name for a concept; write one word, such as PurgeTime")
    namesake = CONCEPT + local_name(iri) if iri.startswith(LAB) else iri
    for taken in (iri, namesake) if local_name(iri) in _reserved_names() else (iri,):
        if taken in draft.contents.concepts:
            cause = f"{draft.names.short(taken)} exists already; use it, or choose another name"
            raise InputError(name, cause)
    if iri.startswith(CONCEPT):
        raise InputError(name, "mc: is kept for shipped concepts; leave the prefix out")
    if namesake in draft.contents.concepts:
        warn(name, f"{draft.names.short(namesake)} is shipped, and may be what you need")
    return iri


def _reserved_names() -> set[str]:
    lines = (ONTOLOGY / "reserved-names.txt").read_text(encoding="utf-8").splitlines()
    return {name for line in lines if not line.startswith("#") for name in line.split()}


def _quantity_kind(name: str) -> str:
    kinds = quantity_kinds()
    for iri, kind in kinds.items():
        if name == iri or name.removeprefix("quantitykind:").casefold() == kind.name.casefold():
            return iri
    choices = ", ".join(kind.name for kind in kinds.values())
    raise InputError(name, f"is no quantity kind whose units are known; use one of {choices}")


def _text(text: str, language: str | None = None) -> Literal | None:
    try:
        return Literal(text, language=language) if text else None
    except ValueError as error:
        raise InputError(ascii(text), f"cannot be stored: {error}") from None
