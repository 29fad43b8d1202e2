"""Recording what a form of the curation pages asks for, and saying what came of it."""

import tempfile
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from flask import abort, flash, jsonify, redirect, request, url_for
from werkzeug import Response

from maiml_rdf import ConflictError, Mapping, Match, Thesaurus
from maiml_rdf.base.wording import counted
from maiml_rdf.errors import InputError, MaimlError, MaimlWarning
from maiml_rdf.terms.curies import split_iri
from maiml_rdf.web.failures import status_of
from maiml_rdf.web.site import current_site
from maiml_rdf.web.template_filters import clipped, for_a_page

_MOST_NOTES = 6  # an outcome travels to the next page in a cookie
_CONCEPT_PARTS = ("label", "japanese_label", "definition", "broader", "quantity_kind")


@dataclass
class Outcome:
    message: str = ""
    decision: str | None = None
    """The id that Undo takes. None if nothing was recorded, or if this was an undo."""
    notes: list[str] = field(default_factory=list)
    target: str = ""
    """The IRI of what a term was matched to, or of the concept that was changed."""


def decide() -> Response | tuple[Response, int]:
    """A script that stays on its page gets JSON. Otherwise the next page tells the outcome."""
    if not current_site().settings.curate:
        abort(403, "This server is read-only, and records no decisions.")
    if request.origin is None:  # the gate has refused any origin but our own
        abort(403, "A decision must come from the Curation page, and name its Origin.")
    wants_json = request.accept_mimetypes.best == "application/json"
    try:
        outcome = _record(current_site().thesaurus)
    except MaimlError as error:
        if wants_json:
            return jsonify(message=_refusal(error)), status_of(error)
        flash(_refusal(error), "refused")
        return redirect(_way_back(), 303)
    if not wants_json or "leave" in request.values:
        flash(asdict(outcome), "recorded")  # type: ignore[arg-type]  # any JSON will do
    is_new = request.values["action"] == "add-concept" and not _given("back")
    following = url_for("concepts.show", name=outcome.target) if is_new else _way_back()
    if not wants_json:
        return redirect(following, 303)
    name = current_site().thesaurus.shortener()(outcome.target)
    url = url_for("node.show", iri=outcome.target)
    return jsonify(**asdict(outcome), name=name, url=url, next=following)


def _record(thesaurus: Thesaurus) -> Outcome:
    action = _ACTIONS.get(request.values["action"])
    if action is None:
        abort(400, f"The action is one of {', '.join(_ACTIONS)}.")
    with warnings.catch_warnings(record=True) as noted:
        warnings.simplefilter("always", MaimlWarning)
        outcome = action(thesaurus)
    said = (for_a_page(w.message) for w in noted if issubclass(w.category, MaimlWarning))
    notes = [*outcome.notes, *dict.fromkeys(said)]
    outcome.notes = [clipped(note) for note in notes[:_MOST_NOTES]]
    if more := notes[_MOST_NOTES:]:
        outcome.notes.append(f"There are {counted(len(more), 'more warning')}.")
    if (decision := thesaurus.last_decision) is None:
        why = "" if notes else " The thesaurus says so already."
        outcome.message = f"Nothing was changed.{why}"
    elif decision.undoes:
        outcome.message = f"Undone: {clipped(decision.summary)}"
    else:
        outcome.message, outcome.decision = f"Recorded: {clipped(decision.summary)}", decision.id
    return outcome


def _refusal(error: MaimlError) -> str:
    causes = [for_a_page(error)]
    if isinstance(error, ConflictError):
        causes = [finding.message for finding in error.findings]
    return "\n".join(["Nothing was changed.", *(clipped(c, 500) for c in causes[:_MOST_NOTES])])


def _way_back() -> str:
    """Always a page of this server."""
    back = urlsplit(_given("back") or url_for("curation.decisions"))
    return back._replace(scheme="", netloc="", path="/" + back.path.lstrip("/\\")).geturl()


def _given(name: str) -> str | None:
    return request.values.get(name, "").strip() or None


def _needed(name: str, what: str) -> str:
    if text := _given(name):
        return text
    raise MaimlError(f"Name {what}.")


def _comment() -> str:
    return _given("comment") or ""


def _target(thesaurus: Thesaurus) -> str:
    """A concept, a term of the lake, or another ontology's IRI. Anything else is a slip."""
    name = _needed("target", "a concept")
    try:
        return thesaurus.concept(name).iri
    except InputError:
        terms = thesaurus.terms()
        if any(name in (term.iri, term.curie, term.name) for term in terms):
            return name
        vendors = {split_iri(term.iri)[0] for term in terms}
        if "://" in name and split_iri(name)[0] not in vendors:
            return name
        raise


def _map(thesaurus: Thesaurus) -> Outcome:
    conditions: dict[str, Any] = {name: _given(name) for name in ("under", "unit", "about")}
    term, match = _needed("term", "a term"), _given("match") or Match.exact
    row = thesaurus.map(term, _target(thesaurus), match, comment=_comment(), **conditions)
    return Outcome(target=row.target)


def _reject(thesaurus: Thesaurus) -> Outcome:
    ends = _needed("term", "a term"), _needed("target", "a concept")
    under, value = _given("under"), _given("value")
    row = thesaurus.reject(*ends, _given("match"), under=under, value=value, comment=_comment())
    return Outcome(target=row.target)


def _map_value(thesaurus: Thesaurus) -> Outcome:
    value, target = _needed("value", "the value"), _needed("target", "what the value stands for")
    thesaurus.map_value(_needed("term", "a term"), value, target, comment=_comment())
    return Outcome()


def _skip(thesaurus: Thesaurus) -> Outcome:
    if _given("under"):
        raise MaimlError("A skip holds under every parent that has no mapping. Choose no parent.")
    thesaurus.skip(_needed("term", "a term"), comment=_comment())
    return Outcome()


def _unmap(thesaurus: Thesaurus) -> Outcome:
    return Outcome(target=thesaurus.unmap(_needed("term", "a term"), _given("target"))[0].target)


def _undo(thesaurus: Thesaurus) -> Outcome:
    if (decision := _given("decision")) is None:  # as the first release's clients ask for it
        _needed("target", "a decision, or a term and its target")
        return _unmap(thesaurus)
    thesaurus.undo(decision)
    return Outcome()


def _accept_many(thesaurus: Thesaurus) -> Outcome:
    """Only those that were ticked, and only while they are still what is suggested."""
    pairs = (pair.partition(" ") for pair in request.form.getlist("pair"))
    chosen = {Mapping(term, Match.exact, target) for term, _, target in pairs}
    if not chosen:
        raise MaimlError("Tick at least one suggestion.")
    least = request.form.get("min_confidence", 1.0, type=float)
    taken = thesaurus.accept(min_confidence=least, only=chosen).mappings
    if not taken:
        raise MaimlError("These are no longer suggested. Load the page again.")
    short = thesaurus.shortener()
    left = sorted(row.describe(short) for row in chosen.difference(taken))
    return Outcome(notes=[f"{row} is no longer suggested, and was left out" for row in left])


def _add_concept(thesaurus: Thesaurus) -> Outcome:
    parts: dict[str, Any] = {part: _given(part) for part in _CONCEPT_PARTS if _given(part)}
    name, labels = _needed("name", "the concept"), _lines("other_labels")
    concept = thesaurus.add_concept(name, other_labels=labels, comment=_comment(), **parts)
    return Outcome(target=concept.iri)


def _edit_concept(thesaurus: Thesaurus) -> Outcome:
    """A field counts only if it differs from its ``was_`` twin, which is what the page showed."""
    parts: dict[str, Any] = {
        part: _given(part) or "" for part in _CONCEPT_PARTS if _lines(part) != _lines(f"was_{part}")
    }
    now, before = _lines("other_labels"), _lines("was_other_labels")
    concept = thesaurus.edit_concept(
        _needed("name", "the concept"),
        add_labels=[label for label in now if label not in before],
        remove_labels=[label for label in before if label not in now],
        comment=_comment(),
        **parts,
    )
    return Outcome(target=concept.iri)


def _lines(name: str) -> list[str]:
    return list(filter(None, map(str.strip, request.values.get(name, "").splitlines())))


def _deprecate(thesaurus: Thesaurus) -> Outcome:
    name, replacement = _needed("name", "the concept"), _given("replaced_by")
    concept = thesaurus.deprecate_concept(name, replaced_by=replacement, comment=_comment())
    return Outcome(target=concept.iri)


def _add_unit(thesaurus: Thesaurus) -> Outcome:
    thesaurus.add_unit(_needed("spelling", "the spelling"), _needed("unit", "a known unit"))
    return Outcome()


def _remove_unit(thesaurus: Thesaurus) -> Outcome:
    thesaurus.remove_unit(_needed("spelling", "the spelling"))
    return Outcome()


def _import(thesaurus: Thesaurus) -> Outcome:
    upload = request.files.get("file")
    name = Path(upload.filename or "").name if upload else ""
    if upload is None or not name.strip("."):
        raise MaimlError("Choose a file.")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as noted:
        # Messages name the file as the curator knows it, without the server's folder.
        try:
            upload.save(path := Path(folder, name))
        except (OSError, ValueError):
            raise MaimlError("The server cannot store this file. Try a plainer name.") from None
        try:
            counts = thesaurus.import_file(path)
        except InputError as error:
            raise MaimlError(str(error).replace(str(path), name)) from None
    left = {"held back": counts.held_back, "passed over": counts.not_mappings}
    notes = [f"{counted(count, 'row')} of {name}: {why}" for why, count in left.items() if count]
    return Outcome(notes=notes + [for_a_page(w.message).replace(str(path), name) for w in noted])


_ACTIONS: dict[str, Callable[[Thesaurus], Outcome]] = {
    "accept": _map,
    "reject": _reject,
    "map-value": _map_value,
    "skip": _skip,
    "unmap": _unmap,
    "undo": _undo,
    "accept-many": _accept_many,
    "add-concept": _add_concept,
    "edit-concept": _edit_concept,
    "deprecate": _deprecate,
    "add-unit": _add_unit,
    "remove-unit": _remove_unit,
    "import": _import,
}
