"""From what a curator types to an IRI, and from an IRI to what a curator reads."""

import difflib
from collections import defaultdict
from collections.abc import Collection, Sequence

from maiml_rdf.base.namespaces import CONCEPT, VALUE
from maiml_rdf.base.wording import did_you_mean
from maiml_rdf.errors import InputError, warn
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import (
    LAB,
    compress,
    expand,
    is_iri,
    local_name,
    marked_prefix,
    plain_prefix,
    split_iri,
    with_prefixes_for,
)
from maiml_rdf.terms.mappings import NO_TERM, Mapping
from maiml_rdf.terms.usage import Term


class Names:
    def __init__(self, contents: Contents, terms: Sequence[Term]) -> None:
        self._contents = contents
        self._concepts = set(contents.concepts)
        self._in_lake = {term.iri for term in terms if not term.is_name}
        self._names_in_lake = {term.iri for term in terms if term.is_name}
        ends = (end for row in contents.all_rows for end in (*row.pair, row.under or row.term))
        self._in_rows = {end for end in ends if not end.startswith((VALUE, NO_TERM))}
        self._in_rows -= self._concepts
        vendors: dict[str, set[str]] = defaultdict(set)
        for term in terms:
            vendors[split_iri(term.iri)[0]].update(term.vendors)
        self._vendors = {namespace: min(names, default="") for namespace, names in vendors.items()}
        self._declared = contents.prefixes
        self.prefixes = self._with_derived()

    def offer(self, prefixes: dict[str, str]) -> None:
        """Takes up those that clash with no declared prefix or namespace, nor with a vendor's."""
        taken = set(self._declared.values())
        free = (p for p, iri in prefixes.items() if self.prefixes.get(p, iri) == iri)
        self._declared = self._declared | {p: prefixes[p] for p in free if prefixes[p] not in taken}
        self.prefixes = self._with_derived()

    def short(self, iri: str) -> str:
        return compress(iri, self.prefixes)

    def describe(self, row: Mapping) -> str:
        return row.describe(self.short)

    def is_known(self, iri: str) -> bool:
        known = (self._in_lake, self._names_in_lake, self._concepts, self._in_rows)
        return any(iri in place for place in known)

    def term(self, name: str) -> str:
        """A bare name is a term of the lake before it is a concept."""
        places = (self._in_lake, self._names_in_lake, self._concepts, self._in_rows)
        return self._resolve(name, "term", *places)

    def parent(self, name: str, likely: Collection[str]) -> str:
        """A bare name is one of the ``likely`` keys before it is any other."""
        return self._resolve(name, "term", likely, self._in_lake, self._in_rows)

    def target(self, name: str) -> str:
        """A bare name is a concept before it is a term."""
        return self._resolve(name, "concept or term", self._concepts, self._in_lake, self._in_rows)

    def concept(self, name: str) -> str:
        iri = self._resolve(name, "concept", self._concepts)
        if iri not in self._concepts:
            raise self._unknown(name, "concept", self._concepts)
        return iri

    def _with_derived(self) -> dict[str, str]:
        return with_prefixes_for(self._in_lake | self._names_in_lake, self._declared, self._vendors)

    def _resolve(self, name: str, what: str, *places: Collection[str]) -> str:
        name = name.strip()
        if iri := expand(name, self.prefixes):
            if iri.startswith((CONCEPT, LAB)) and not self.is_known(iri):
                raise self._unknown(name, "concept", self._concepts)
            return iri
        for place in places:
            if found := [iri for iri in place if local_name(iri) == name]:
                return self._only(name, found)
        if what != "concept" and (found := self._by_derived_prefix(name)):
            return self._only(name, found)
        if what != "term" and (labelled := self._contents.concepts_named(name)):
            return self._only(name, [concept.iri for concept in labelled])
        raise self._unknown(name, what, [iri for place in places[:3] for iri in place])

    def _by_derived_prefix(self, name: str) -> list[str]:
        """The prefix that another lake would show works here too, unless it could be two terms."""
        prefix, _, rest = name.partition(":")
        found = []
        for namespace, vendor in self._vendors.items():
            stem = plain_prefix(namespace, vendor)
            if prefix in (stem, marked_prefix(stem, namespace)) or (
                prefix.startswith(stem) and prefix.removeprefix(stem).isdigit()
            ):
                found.append(namespace + rest)
        return [*filter(self.is_known, found)] or [iri for iri in found if rest and is_iri(iri)]

    def _only(self, name: str, found: Sequence[str]) -> str:
        """A concept that the lab made keeps its name when a namesake is shipped or imported."""
        if len(found) > 1 and self._concepts.issuperset(found):
            found = [iri for iri in found if not self._contents.concepts[iri].replaced_by] or found
            own, shipped = ([i for i in found if i.startswith(home)] for home in (LAB, CONCEPT))
            if len(own) == 1 and shipped:
                also = f"write {self.short(shipped[0])} for the shipped concept"
                warn(name, f"is read as {self.short(own[0])}; {also}")
            found = own or shipped or found
        if len(found) > 1:
            choices = ", ".join(map(self.short, sorted(found)))
            raise InputError(name, f"is ambiguous; write one of {choices}")
        return found[0]

    def _unknown(self, name: str, what: str, among: Collection[str]) -> InputError:
        folded = {iri: local_name(iri).casefold() for iri in among}
        near = difflib.get_close_matches(local_name(name).casefold(), set(folded.values()))
        choices = [
            self.short(iri) for word in near for iri in sorted(folded) if folded[iri] == word
        ]
        listing = "terms list" if what == "term" else "terms concepts"
        remedy = did_you_mean(choices, f"see `{listing}`")
        return InputError(name or "''", f"there is no such {what}; {remedy}")
