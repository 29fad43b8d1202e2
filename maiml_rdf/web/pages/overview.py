"""What the lake holds, and what of that some words find."""

from collections import Counter

from flask import Blueprint, render_template

from maiml_rdf.base.wording import searchable
from maiml_rdf.terms.usage import awaits_decision, coverage_of
from maiml_rdf.web.finding.matching import list_files
from maiml_rdf.web.finding.question import offered_concepts
from maiml_rdf.web.paging import page_of
from maiml_rdf.web.site import current_site

blueprint = Blueprint("overview", __name__)

_FILES_A_PAGE = 50


@blueprint.get("/")
def show() -> str:
    site = current_site()
    listed, summary, terms = list_files(site), site.summary(), site.terms()
    traits = Counter(trait for each in summary.files for trait in each.traits)
    return render_template(
        "overview.html",
        listed=listed,
        page=page_of(listed.narrowed.items, _FILES_A_PAGE),
        summary=summary,
        vendors={name: total for (facet, name), total in traits.items() if facet == "vendor"},
        instruments=sum(facet == "instrument" for facet, _ in traits),
        terms=terms,
        unmapped=sum(map(awaits_decision, terms)),
        coverage=coverage_of(terms),
    )


@blueprint.get("/find")
def find() -> str:
    site = current_site()
    listed = list_files(site)
    words, files = listed.words, listed.narrowed.items
    samples = {each: None for file in files for each in file.samples if each.is_called(words)}
    concepts = site.thesaurus.concepts(words) if words else []
    offers = {each.concept.iri: each.name for each in offered_concepts(site)} if concepts else {}
    concepts.sort(
        key=lambda each: (
            searchable(words) not in map(searchable, each.labels.values()),
            each.iri not in offers,
        )
    )
    return render_template(
        "find.html",
        listed=listed,
        page=page_of(files, _FILES_A_PAGE),
        samples=list(samples) if words else [],
        concepts=concepts,
        offers=offers,
    )
