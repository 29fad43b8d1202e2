"""The tree of concepts, the page of one, and the form for a new one."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, abort, redirect, render_template, request, session, url_for
from werkzeug import Response

from maiml_rdf import Concept, Mapping, Match, Nesting, Term, Thesaurus
from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.errors import InputError
from maiml_rdf.terms.concepts import concepts_above
from maiml_rdf.units.kinds import quantity_kinds
from maiml_rdf.web.site import current_site

blueprint = Blueprint("concepts", __name__)


@dataclass(frozen=True)
class ConceptBranch:
    concept: Concept
    narrower: list["ConceptBranch"]


@blueprint.get("/concepts")
def index() -> str:
    thesaurus, words = current_site().thesaurus, request.args.get("words", "")
    concepts = {concept.iri: concept for concept in thesaurus.concepts()}
    used, used_below = set[str](), Counter[str]()
    for term in current_site().terms():
        meant = {sense.concept for sense in term.senses}
        used.update(meant)
        used_below.update({above for iri in meant for above in concepts_above(iri, concepts)})
    only_used = "used" in request.args
    found = {c.iri for c in thesaurus.concepts(words) if c.iri in used or not only_used}
    return render_template(
        "concepts/tree.html",
        tree=_tree(concepts, {above for iri in found for above in concepts_above(iri, concepts)}),
        found=found,
        used_below=used_below,
        words=words,
        only_used=only_used,
    )


def _tree(concepts: dict[str, Concept], shown: Collection[str]) -> list[ConceptBranch]:
    """A concept stands under each broader one, and has its own branches in the first place."""
    ordered = sorted(shown & concepts.keys(), key=lambda iri: (concepts[iri].label.casefold(), iri))
    narrower = defaultdict(list)
    for iri in ordered:
        for broader in concepts[iri].broader:
            narrower[broader].append(iri)
    placed: set[str] = set()

    def branch(iri: str) -> ConceptBranch:
        below = () if iri in placed else narrower[iri]
        placed.add(iri)
        return ConceptBranch(concepts[iri], [*map(branch, below)])

    tops = [branch(iri) for iri in ordered if not concepts.keys() & concepts[iri].broader]
    # The concepts of a cycle are under no top concept.
    return tops + [branch(iri) for iri in ordered if iri not in placed]


@blueprint.get("/concepts/new")
def new() -> str:
    if not current_site().settings.curate:
        abort(403, "This server is read-only, and records no decisions.")
    return render_template("concepts/new.html", **_choices(current_site().thesaurus))


@blueprint.get("/concept")
def show() -> Response | str:
    thesaurus = current_site().thesaurus
    try:
        concept = thesaurus.concept(request.args["name"])
    except InputError as error:
        if session:  # an outcome waits to be told: the concept's addition has just been undone
            return redirect(url_for(".index"))
        abort(404, str(error))
    choices, iri = _choices(thesaurus), concept.iri
    concepts = choices["concepts"]
    above = concepts_above(iri, concepts)[:0:-1]
    rows = [row for row in thesaurus.mappings() if iri in row.pair and not row.rejected]
    terms = sorted(current_site().terms(), key=lambda term: (term.vendors, term.name))
    in_lake = {term.iri for term in terms}
    others = ((row.seen_from(iri), row) for row in rows)
    return render_template(
        "concepts/concept.html",
        concept=concept,
        is_shipped=iri.startswith(CONCEPT),
        is_technique=f"{CONCEPT}Technique" in above,
        ancestors=[concepts[each] for each in above if each in concepts],
        narrower=[each for each in concepts.values() if iri in each.broader],
        related=[c for c in concepts.values() if c.iri in concept.related or iri in c.related],
        uses=[use for term in terms for use in _uses(term, iri)],
        elsewhere=sorted({(o, match.inverse) for (match, o), _ in others if o not in in_lake}),
        values=thesaurus.values(concept=iri),
        **choices,
    )


def _uses(term: Term, concept: str) -> Iterator[tuple[Term, Term | Nesting, Mapping]]:
    """Each way in which the term leads to the concept, with the values for which that holds."""
    said: dict[Mapping, list[Nesting]] = defaultdict(list)
    for nesting in term.nestings:
        for sense in (each for each in nesting.senses if each.concept == concept):
            parents = {row.under for row in term.mappings if concept in row.pair}
            under = next((parent for parent in nesting.parents if parent in parents), None)
            conditions: dict[str, Any] = {"under": under, "unit": sense.unit, "about": sense.about}
            said[Mapping(term.iri, Match.exact, concept, **conditions)].append(nesting)
    for row, nestings in said.items():
        units = dict.fromkeys(unit for each in nestings for unit in each.units)
        examples = dict.fromkeys(text for each in nestings for text in each.examples)
        part = Nesting((), tuple(units), tuple(examples)[:2])
        yield term, term if len(nestings) == len(term.nestings) else part, row
    for row in term.mappings:
        if concept in row.pair and not row.rejected and (row.text or row.match != Match.exact):
            yield term, term, row


def _choices(thesaurus: Thesaurus) -> dict[str, Any]:
    """What the fields of a concept's form offer."""
    return {
        "concepts": {concept.iri: concept for concept in thesaurus.concepts()},
        "kinds": sorted(kind.name for kind in quantity_kinds().values()),
        "short": thesaurus.shortener(),
    }
