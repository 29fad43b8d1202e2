"""A ``SELECT`` whose clauses can be changed, and the subqueries inside a query."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

from maiml_rdf.rdf.sparql import tokens

# The look-behind keeps out language tags, such as @en-limit.
_CLAUSE = re.compile(r"(?i)(?<![@-])(?:(GROUP(?!_)|HAVING|ORDER|VALUES)|LIMIT|OFFSET)")
_BOUND = re.compile(r"(?i)(LIMIT|OFFSET)\s*(\d+)")
_COMMENT = re.compile(r"#[^\r\n]*")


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
