"""Taking a query apart into its clauses, so that it can be counted, paged and respelt."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

from maiml_rdf.base.namespaces import PREFIXES
from maiml_rdf.rdf.sparql import edited, tokens

_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
_AFTER_TARGETS = ("{", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES")
_CLAUSE = re.compile(r"(?i)(?:(GROUP(?!_)|HAVING|ORDER|VALUES)|LIMIT|OFFSET)")
_BOUND = re.compile(r"(?i)(LIMIT|OFFSET)\s*(\d+)")
_COMMENT = re.compile(r"#[^\r\n]*")


@dataclass(frozen=True)
class Parts:
    prologue: str
    """With those of the usual prefixes that the query takes for granted."""
    form: str
    dataset: str
    """The ``FROM`` clauses, which a subquery may not have."""
    rest: str
    preamble: str = ""
    """Directives in the server's own language, which only what we send may have."""

    def whole(self, query: str) -> str:
        """``query``, which has no prologue or dataset, with ours."""
        at, depth = len(query), 0
        for token in tokens(query):
            depth += (token[0] == "(") - (token[0] == ")")
            if not depth and token[0].upper() in ("{", "WHERE"):
                at = token.start()
                break
        return f"{self.prologue} {query[:at]} {self.dataset} {query[at:]}"

    def template_and_pattern(self) -> tuple[str, str]:
        """Of a ``CONSTRUCT``, whose short form has its pattern for a template."""
        braces = [token for token in tokens(self.rest) if token.lastgroup == "brace"]
        depth = 0
        for brace in braces:
            depth += 1 if brace[0] == "{" else -1
            if not depth:
                break
        template = self.rest[braces[0].start() : brace.end()]
        is_short = next(tokens(self.rest))[0].upper() == "WHERE"
        return template, self.rest if is_short else self.rest[brace.end() :]

    def targets_and_pattern(self) -> tuple[list[str], str]:
        """Of a ``DESCRIBE``. There are no targets for ``*``."""
        targets: list[str] = []
        for token in tokens(self.rest):
            if token[0].upper() in _AFTER_TARGETS:
                empty = "" if token[0].upper() in _AFTER_TARGETS[:2] else "{} "
                return targets, empty + self.rest[token.start() :]
            if token.lastgroup != "mark":
                targets.append(token[0])
        return targets, "{}"


def split(query: str) -> Parts:
    """``query`` must be well-formed."""
    # A server may take ``<3,1,0)>`` in ``IF(?n<3,1,0)>0`` for an IRI.
    query = edited(query, ((t.end(), t.end(), " ") for t in tokens(query) if t[0] in ("<", "<=")))
    found = list(tokens(query))
    words = [token[0].upper() if token.lastgroup == "word" else "" for token in found]
    at = next(index for index, word in enumerate(words) if word in _FORMS)
    declared = {token[0] for token in found[:at] if token.lastgroup == "name"}
    used = {token[0].partition(":")[0] for token in found[at:] if token.lastgroup == "name"}
    implied = "".join(
        f"PREFIX {name}: <{iri}> "
        for name, iri in PREFIXES.items()
        if name in used and f"{name}:" not in declared
    )
    dataset, rest, position = [], [], found[at].end()
    for index in (index for index, word in enumerate(words) if word == "FROM"):
        end = found[index + (2 if words[index + 1] == "NAMED" else 1)].end()
        rest.append(query[position : found[index].start()])
        dataset.append(query[found[index].start() : end])
        position = end
    rest.append(query[position:])
    return Parts(implied + query[: found[at].start()], words[at], " ".join(dataset), "".join(rest))


@dataclass(frozen=True)
class Select:
    """A query without prologue or dataset, which can therefore stand as a subquery."""

    body: str
    """From ``SELECT`` to the end of the pattern. The other clauses have their keywords too."""
    group: str = ""
    having: str = ""
    order: str = ""
    offset: int = 0
    limit: int | None = None
    values: str = ""

    @classmethod
    def parse(cls, text: str) -> Self:
        """``text`` must be well-formed."""
        starts = {"body": 0}
        depth = 0
        for token in tokens(text):
            depth += (token[0] == "{") - (token[0] == "}")
            is_keyword = token.lastgroup == "word" and not depth
            if is_keyword and (clause := _CLAUSE.match(text, token.start())):
                starts.setdefault((clause[1] or "slice").lower(), token.start())
        spans = pairwise([*starts.values(), len(text)])
        clauses = {name: text[start:end] for name, (start, end) in zip(starts, spans, strict=True)}
        found = _BOUND.findall(_COMMENT.sub("", clauses.pop("slice", "")))
        bounds = {word.upper(): int(number) for word, number in found}
        return cls(**clauses, offset=bounds.get("OFFSET", 0), limit=bounds.get("LIMIT"))

    @classmethod
    def over(cls, subquery: "Select", projection: str = "*") -> Self:
        return cls(f"SELECT {projection} WHERE {{ {{ {subquery}}} }}")

    def __str__(self) -> str:
        """Each clause ends its line, since it may end in a comment."""
        limit = "" if self.limit is None else f"LIMIT {self.limit}"
        offset = f"OFFSET {self.offset}" if self.offset else ""
        clauses = self.body, self.group, self.having, self.order, limit, offset, self.values
        return "".join(f"{clause}\n" for clause in clauses if clause)

    @property
    def is_sliced(self) -> bool:
        return self.limit is not None or self.offset > 0

    def page(self, start: int, size: int) -> Self:
        """At most ``size`` of its rows, from row ``start``."""
        limit = size if self.limit is None else min(size, self.limit - start)
        return replace(self, offset=self.offset + start, limit=limit)

    def sorted_also_by(self, variables: Sequence[str]) -> Self:
        keys = " ".join(f"?{name}" for name in variables)
        return replace(self, order=f"{self.order or 'ORDER BY'}\n{keys}") if keys else self


def with_subqueries(query: str, rewrite: Callable[[Select], Select]) -> str:
    """``query`` with each subquery rewritten, the innermost first."""
    pieces, copied = [], 0
    depth, subquery_depth = 0, 0
    for token in tokens(query):
        if depth and not subquery_depth and token[0].upper() == "SELECT":
            pieces.append(query[copied : token.start()])
            copied, subquery_depth = token.start(), depth
        elif token[0] == "}" and depth == subquery_depth:
            subquery = with_subqueries(query[copied : token.start()], rewrite)
            pieces.append(str(rewrite(Select.parse(subquery))))
            copied, subquery_depth = token.start(), 0
        depth += (token[0] == "{") - (token[0] == "}")
    return "".join(pieces) + query[copied:]
