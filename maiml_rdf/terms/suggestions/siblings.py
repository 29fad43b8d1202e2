"""What a vendor's other keys say for or against the concepts that one key may mean."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice

from maiml_rdf.terms.suggestions.evidence import Fit
from maiml_rdf.terms.suggestions.profiles import Profile, Profiles
from maiml_rdf.terms.usage import Term

_ENOUGH_WITNESSES = 2


def weigh_siblings(terms: Sequence[Term], fits: dict[str, list[Fit]], profiles: Profiles) -> None:
    """Adds clues to the ``fits`` of one vendor's unmapped ``terms``."""
    claims: dict[Profile, list[Term]] = defaultdict(list)
    for term in terms:
        meant = filter(None, map(profiles.by_iri.get, term.means))
        for profile in {*meant, *(fit.profile for fit in fits.get(term.iri, ()) if fit.is_plain)}:
            claims[profile].append(term)
    # Profiles are akin if they share a technique or, for one that has none, a broader concept.
    families = defaultdict(set)
    for profile in claims:
        for family in (*profile.techniques, *profile.concept.broader):
            families[family].add(profile)
    witnesses = {}
    for profile in {fit.profile for found in fits.values() for fit in found}:
        own = profile.techniques or profile.concept.broader
        akin = {other for family in own for other in families[family]} - {profile}
        witnesses[profile] = [claims[other] for other in akin]
    writes_units = sum(bool(term.units) for term in terms) > len(terms) / 10
    has_technique = sum(bool(profile.techniques) for profile in claims) > 1
    for term in terms:
        for fit in fits.get(term.iri, ()):
            clues = fit.clues
            rivals = [other for other in claims.get(fit.profile, ()) if other is not term]
            is_as_plain = fit.is_plain or clues["says_label_elsewhere"]
            others = (c for c in witnesses[fit.profile] if len(c) > 1 or c[0] is not term)
            kin = len(list(islice(others, _ENOUGH_WITNESSES)))
            clues["sibling_says_it_plainly"] = bool(rivals) and not is_as_plain
            clues["technique_differs"] = clues["technique_differs"] and kin < _ENOUGH_WITNESSES
            is_alone = not kin and not clues["technique_agrees"]
            clues["out_of_place"] = is_alone and has_technique and bool(fit.profile.techniques)
            clues["vague_out_of_place"] = (
                is_alone and clues["label_vague"] and not clues["label_preferred"]
            )
            clues["unit_lacking_among_units"] = clues["unit_lacking"] and writes_units
