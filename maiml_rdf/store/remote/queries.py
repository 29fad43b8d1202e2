"""Taking a query apart, so that it can be counted and paged as a subquery."""

from dataclasses import dataclass

from maiml_rdf.base.namespaces import PREFIXES
from maiml_rdf.rdf.sparql import tokens

_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
_AFTER_TARGETS = ("{", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES")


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
