"""Linking samples, and taking links back."""

from collections.abc import Collection, Sequence

from maiml_rdf.answers.samples import Sample, list_samples
from maiml_rdf.base.wording import counted, first_few
from maiml_rdf.errors import InputError, MaimlError, warn
from maiml_rdf.lake.repository import Repository
from maiml_rdf.readings.sample_identity import join_samples
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.drafts import today, who
from maiml_rdf.terms.sample_links import SampleLink, changing_links, read_links, without

_LEAST_DIGITS = 8


def link(
    repository: Repository, uuids: Sequence[str], by: str | None, author: str | None, comment: str
) -> list[Sample]:
    """See `Lake.link_samples`."""
    _require_one_of(uuids, by, "link")
    before, credit = repository.answer(list_samples), (who(author), today(), comment)
    if by:
        new = SampleLink("by", (), repository.thesaurus.concept(by).iri, *credit)
        _warn_of_gaps(repository, new.concept)
    else:
        known = {uuid for sample in before for uuid in sample.uuids}
        new = SampleLink("same", _completed(uuids, known), "", *credit)
        if len(new.samples) < 2:
            raise InputError(uuids[0], "is only one sample; give the UUIDs of two or more")
    with changing_links(repository.thesaurus) as links:
        stated = ((each.kind, {*each.samples}, each.concept) for each in links)
        if (new.kind, {*new.samples}, new.concept) not in stated:
            links.append(new)
    return _changed(before, repository.answer(list_samples))


def unlink(
    repository: Repository, uuids: Sequence[str], by: str | None, author: str | None, comment: str
) -> list[Sample]:
    """See `Lake.unlink_samples`."""
    _require_one_of(uuids, by, "unlink")
    before = repository.answer(list_samples)
    if by:
        _drop_rule(repository, by)
    else:
        _set_apart(repository, uuids, before, (who(author), today(), comment))
    return _changed(before, repository.answer(list_samples))


def _drop_rule(repository: Repository, by: str) -> None:
    concept = repository.thesaurus.concept(by).iri
    with changing_links(repository.thesaurus) as links:
        rules = [link.concept for link in links if link.kind == "by"]
        if concept not in rules:
            others = ", ".join(map(local_name, rules))
            remedy = f"the rules are by {others}" if rules else "this lake has none"
            raise InputError(by, f"there is no rule that links samples by it; {remedy}")
        links[:] = [link for link in links if (link.kind, link.concept) != ("by", concept)]
        if {*rules} == {concept}:  # exceptions go with the last rule
            links[:] = [link for link in links if link.kind != "apart"]


def _set_apart(
    repository: Repository, uuids: Sequence[str], samples: list[Sample], credit: Sequence[str]
) -> None:
    holdings = repository.holdings()
    known = {uuid for sample in samples for uuid in sample.uuids} | holdings.same_samples.keys()
    leaving = _completed(uuids, known)
    if alone := [uuid for uuid in leaving if uuid not in holdings.same_samples]:
        raise InputError(alone[0], "is not linked to any other sample")
    marks = holdings.sample_marks({link.concept for link in read_links(holdings.thesaurus)} - {""})
    with changing_links(repository.thesaurus) as links:
        links[:] = without(links, leaving)
        still_joined = join_samples(links, marks)
        if by_rule := tuple(uuid for uuid in leaving if uuid in still_joined):
            links.append(SampleLink("apart", by_rule, "", *credit))


def _require_one_of(uuids: Sequence[str], by: str | None, verb: str) -> None:
    if bool(uuids) == bool(by):
        choice = "either the UUIDs of samples, or a concept with --by"
        raise MaimlError(f"to {verb} samples, give {choice}; `samples list` shows the UUIDs")


def _completed(texts: Sequence[str], known: Collection[str]) -> tuple[str, ...]:
    whole = []
    for text in texts:
        start = text.strip().lower().removeprefix("urn:uuid:").strip("{}")
        found = [start] if start in known else sorted(u for u in known if u.startswith(start))
        if not found or (len(start) < _LEAST_DIGITS and start not in known):
            cause = "is not the UUID of a sample of this lake, nor its first 8 digits"
            raise InputError(text or "''", f"{cause}; `samples list` shows them")
        if len(found) > 1:
            raise InputError(text, f"begins several UUIDs; give one of {first_few(found, 4)}")
        whole += found
    return tuple(dict.fromkeys(whole))


def _warn_of_gaps(repository: Repository, concept: str) -> None:
    marks = repository.holdings().sample_marks([concept])
    if not marks:
        cause = "no sample has a value of it yet; `terms map` says which terms mean it"
        warn(local_name(concept), cause)
    elif idle := {m.sample for m in marks} - {m.sample for m in marks if m.key}:
        cause = "whose value is a placeholder, or a default that other samples share"
        warn(local_name(concept), f"the rule passes over {counted(len(idle), 'sample')} {cause}")


def _changed(before: list[Sample], after: list[Sample]) -> list[Sample]:
    earlier = {frozenset(sample.uuids) for sample in before}
    return [sample for sample in after if frozenset(sample.uuids) not in earlier]
