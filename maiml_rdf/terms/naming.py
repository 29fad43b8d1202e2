"""From what a curator types to an IRI, and from an IRI to what a curator reads."""

import difflib
from collections.abc import Collection, Sequence

from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.base.wording import did_you_mean
from maiml_rdf.errors import InputError
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import LAB, compress, expand, local_name, split_iri, with_prefixes_for
from maiml_rdf.terms.mappings import Mapping
from maiml_rdf.terms.usage import Term


class Names:
    def __init__(self, contents: Contents, terms: Sequence[Term]) -> None:
        self._concepts = set(contents.concepts)
        self._in_lake = {term.iri for term in terms}
        self._in_rows = {end for row in contents.rows for end in row.pair} - self._concepts
        vendors = {split_iri(term.iri)[0]: term.vendors[0] for term in terms if term.vendors}
        self.prefixes = with_prefixes_for(self._in_lake, contents.prefixes, vendors)

    def offer(self, prefixes: dict[str, str]) -> None:
        """Takes up those that clash with no prefix or namespace in use."""
        taken = set(self.prefixes.values())
        self.prefixes = {p: iri for p, iri in prefixes.items() if iri not in taken} | self.prefixes

    def short(self, iri: str) -> str:
        return compress(iri, self.prefixes)

    def describe(self, row: Mapping) -> str:
        return row.describe(self.short)

    def is_known(self, iri: str) -> bool:
        return iri in self._in_lake or iri in self._concepts or iri in self._in_rows

    def term(self, name: str) -> str:
        """A bare name is a term of the lake before it is a concept."""
        return self._resolve(name, "term", self._in_lake, self._concepts, self._in_rows)

    def target(self, name: str) -> str:
        """A bare name is a concept before it is a term."""
        return self._resolve(name, "concept or term", self._concepts, self._in_lake, self._in_rows)

    def concept(self, name: str) -> str:
        iri = self._resolve(name, "concept", self._concepts)
        if iri not in self._concepts:
            raise self._unknown(name, "concept", self._concepts)
        return iri

    def _resolve(self, name: str, what: str, *places: Collection[str]) -> str:
        name = name.strip()
        if iri := expand(name, self.prefixes):
            if iri.startswith((CONCEPT, LAB)) and not self.is_known(iri):
                raise self._unknown(name, "concept", self._concepts)
            return iri
        for place in places:
            found = sorted(iri for iri in place if local_name(iri) == name)
            if len(found) > 1:
                choices = ", ".join(map(self.short, found))
                raise InputError(name, f"is ambiguous; write one of {choices}")
            if found:
                return found[0]
        raise self._unknown(name, what, [iri for place in places[:2] for iri in place])

    def _unknown(self, name: str, what: str, among: Collection[str]) -> InputError:
        folded = {iri: local_name(iri).casefold() for iri in among}
        near = difflib.get_close_matches(local_name(name).casefold(), set(folded.values()))
        choices = [
            self.short(iri) for word in near for iri in sorted(folded) if folded[iri] == word
        ]
        listing = "terms list" if what == "term" else "terms concepts"
        remedy = did_you_mean(choices, f"see `{listing}`")
        return InputError(name or "''", f"there is no such {what}; {remedy}")
