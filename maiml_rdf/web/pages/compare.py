"""Two runs side by side: what differs, and their spectra on one plot."""

from flask import Blueprint, abort, render_template, request

from maiml_rdf import Table
from maiml_rdf.web.drawing.overlay import overlay_of
from maiml_rdf.web.outline.compact import rounded_cells
from maiml_rdf.web.outline.file_outline import Outline
from maiml_rdf.web.paging import page_of
from maiml_rdf.web.site import current_site
from maiml_rdf.web.summary import LakeSummary, ListedRun, holds_words

blueprint = Blueprint("compare", __name__)

_RUNS_A_PAGE = 50


@blueprint.get("/compare")
def show() -> str:
    site, names = current_site(), list(dict.fromkeys(request.args.getlist("run")))
    summary = site.summary()
    runs = summary.runs_named(names)
    if len(runs) < len(names):
        abort(404, "The lake has no such run. Its file may have been replaced or removed.")
    if len(runs) > 2:
        abort(400, f"Two runs are compared at a time, and {len(runs)} were chosen.")
    if len(runs) < 2:
        return _choice(summary, runs)
    outlines = [Outline(site.lake, each.run.graph) for each in runs]
    spectra = [
        outline.plots(outline.series_in_force(name))
        for outline, name in zip(outlines, names, strict=True)
    ]
    return render_template(
        "compare.html",
        runs=runs,
        summary=summary,
        spectra=spectra,
        overlay=overlay_of(spectra[0], spectra[1], request.args, site.thesaurus.unit_spellings()),
        differences=_differences(site.lake.diff(*names)),
    )


def _choice(summary: LakeSummary, chosen: list[ListedRun]) -> str:
    """Runs of the same sample come first, and then those of the same technique."""
    words = request.args.get("words", "")
    samples = {uuid for each in chosen for uuid in each.run.samples}
    techniques = {label for each in chosen for label in each.techniques}

    def is_called(listed: ListedRun) -> bool:
        texts = listed.run.file, *(value for _, value in listed.traits)
        is_its_sample = any(each.is_called(words) for each in summary.samples_of([listed]))
        return is_its_sample or any(holds_words(text, words) for text in texts)

    others = [each for each in summary.runs.values() if each not in chosen and is_called(each)]
    others.sort(
        key=lambda e: (samples.isdisjoint(e.run.samples), techniques.isdisjoint(e.techniques))
    )
    page = page_of(others, _RUNS_A_PAGE)
    return render_template("choose_run.html", runs=chosen, summary=summary, page=page, words=words)


def _differences(table: Table) -> dict[bool, list[tuple[object, ...]]]:
    """By whether both runs have a value. Numbers are rounded only where they still differ."""
    found: dict[bool, list[tuple[object, ...]]] = {True: [], False: []}
    for _, name, unit, *cells in table.rows:
        in_both = None not in cells
        names_itself = not in_both and any(str(name).endswith(f"[{cell}]") for cell in cells)
        if name in ("vendor", "instrument", "time", "sample", "technique") or names_itself:
            continue  # the runs' heading has those, and `Element[Fe]` says only Fe
        shown = rounded_cells(cells, f"{name} {unit}")
        if [text for text, _ in shown[0]] == [text for text, _ in shown[1]]:
            shown = [[(exact, exact) for _, exact in cell] for cell in shown]
        found[in_both].append((name, unit, *shown))
    return found
