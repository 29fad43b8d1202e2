"""Finding the triple patterns of a query, with Turtle's shorthands spelt out."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import count
from typing import NamedTuple, TypeAlias

from maiml_rdf.base.namespaces import RDF
from maiml_rdf.rdf.sparql import Token, tokens

Span: TypeAlias = tuple[int, int]

_BEFORE_A_GROUP = ("OPTIONAL", "MINUS", "UNION", "LATERAL")
_NOT_A_TRIPLE = (*_BEFORE_A_GROUP, "GRAPH", "SERVICE", "VALUES", "FILTER", "BIND")


class Connector(Enum):
    """What stands between a pattern's subject and its object."""

    VARIABLE = auto()
    IRI = auto()
    NEGATED_SET = auto()
    ALTERNATIVES = auto()
    REPETITION = auto()


class GraphScope(Enum):
    DEFAULT_GRAPH = auto()
    EXISTS = auto()
    """The default graph too, but nothing counts the matches."""
    NAMED_GRAPH = auto()


class TriplePattern(NamedTuple):
    subject: str
    verb: str
    object: str
    link: Connector

    def __str__(self) -> str:
        return f"{self.subject} {self.verb} {self.object} ."

    @property
    def is_open(self) -> bool:
        """Whether it can match predicates that it does not name."""
        return self.link is Connector.VARIABLE or any(
            token[0] == "!" for token in tokens(self.verb)
        )


class TriplesBlock(NamedTuple):
    """Patterns that follow one another. Blank nodes and the steps of paths are variables here."""

    span: Span
    patterns: list[TriplePattern]
    scope: GraphScope
    leads_a_graph: bool
    """Whether it is the first thing inside a ``GRAPH``, and more than triples follow."""
    graph: str
    """How the nearest ``GRAPH`` or ``SERVICE`` around it is named, if there is one."""


class _Step(NamedTuple):
    verb: str
    link: Connector
    is_inverse: bool = False


@dataclass
class QueryPatterns:
    marker: str
    """What our own variables start with, and none of the query's."""
    blocks: list[TriplesBlock] = field(default_factory=list)
    blank_nodes: dict[Span, str] = field(default_factory=dict)
    """The variable that stands for each blank node with a label."""
    stars: dict[Span, Span] = field(default_factory=dict)
    """Each ``*`` that is a projection, and the rest of its query or subquery."""
    sources: dict[Span, tuple[bool, str]] = field(default_factory=dict)
    """For each ``FROM`` clause, whether it says ``NAMED``, and its graph."""
    short_construct: tuple[int, Span] | None = None
    """Where ``CONSTRUCT WHERE`` would have its template, and the group that serves as one."""
    template: Span = (0, 0)
    """That of a ``CONSTRUCT``, which matches nothing."""
    graphs: list[str] = field(default_factory=list)
    """What follows each ``GRAPH``."""
    described: list[str] = field(default_factory=list)
    """What follows ``DESCRIBE``."""
    _numbers: Iterator[int] = field(default_factory=count)

    def new_variable(self) -> str:
        return f"{self.marker}{next(self._numbers)}"


def read_patterns(query: str) -> QueryPatterns | None:
    """None if the query is malformed, or goes beyond SPARQL 1.1. Not every fault is noticed."""
    reader = _PatternReader(query)
    try:
        reader.clauses(GraphScope.DEFAULT_GRAPH)
    except (SyntaxError, RecursionError):
        return None
    return reader.found


class _PatternReader:
    """Recursive descent, which passes over whatever holds no pattern."""

    def __init__(self, query: str) -> None:
        self._query = query
        self._tokens = list(tokens(query))
        self._at = 0
        self._patterns: list[TriplePattern] = []
        self._labels: dict[str, str] = {}
        self._graph = ""
        name = "__b"
        while name in query:
            name += "_"
        self.found = QueryPatterns(f"?{name}")

    def clauses(self, scope: GraphScope) -> None:
        """A query or a subquery."""
        star, template_at = None, None
        while self._next not in ("}", ""):
            if self._next == "{":
                start = self._tokens[self._at].start()
                self._group(scope)
                if template_at:
                    self.found.short_construct = template_at, (start, self._end)
            elif self._next == "(":
                self._expression(scope)
            elif self._next == "EXISTS":
                self._constraint(scope)
            elif self._next == "VALUES":
                self._pass_braces()
            elif self._accept("CONSTRUCT"):
                if self._next == "{":
                    start = self._end
                    self._pass_braces()
                    self.found.template = start, self._end
                else:
                    template_at = self._end
            elif self._accept("DESCRIBE"):
                self.found.described = ["*"] if self._next == "*" else []
                while self._kind in ("variable", "iri", "name"):
                    self.found.described.append(self._node())
            elif self._next == "FROM":
                start, is_named, graph = self._take().start(), self._accept("NAMED"), self._take()
                self.found.sources[start, graph.end()] = is_named, graph[0]
            elif (token := self._take())[0] == "*":
                star = token.span()
        if star:
            self.found.stars[star] = star[1], self._end

    def _group(self, scope: GraphScope, *, is_graph: bool = False) -> None:
        self._expect("{")
        first = self._at
        if self._next.startswith("SELECT") and self._kind == "word":
            self.clauses(GraphScope.DEFAULT_GRAPH if scope is GraphScope.EXISTS else scope)
        while not self._accept("}"):
            keyword = self._keyword()
            if self._next == "{":
                self._group(scope)
            elif self._next == "." or keyword in _BEFORE_A_GROUP:
                self._take()
            elif keyword in ("GRAPH", "SERVICE"):
                self._pass_to("{")
                outer, self._graph = self._graph, self._tokens[self._at - 1][0]
                if keyword == "GRAPH":
                    self.found.graphs.append(self._graph)
                self._group(GraphScope.NAMED_GRAPH, is_graph=keyword == "GRAPH")
                self._graph = outer
            elif keyword == "VALUES":
                self._pass_braces()
            elif keyword:
                self._constraint(scope)
            else:
                self._block(scope, is_first=is_graph and self._at == first)

    def _constraint(self, scope: GraphScope) -> None:
        self._pass_to("(", "{")
        if self._next == "(":
            self._expression(scope)
        else:
            self._group(scope if scope is GraphScope.NAMED_GRAPH else GraphScope.EXISTS)

    def _expression(self, scope: GraphScope) -> None:
        self._expect("(")
        while not self._accept(")"):
            if self._next in ("(", "{"):
                self._constraint(scope)
            else:
                self._take()

    def _block(self, scope: GraphScope, *, is_first: bool) -> None:
        before, self._patterns = self._end, []
        while True:
            self._properties(self._node())
            if not self._accept(".") or self._next in ("{", "}") or self._keyword():
                break
        leads = is_first and self._next != "}"
        span = before, self._end
        self.found.blocks.append(TriplesBlock(span, self._patterns, scope, leads, self._graph))

    def _properties(self, subject: str) -> None:
        while self._kind in ("variable", "iri", "name") or self._next in ("A", "^", "!", "("):
            is_variable = self._kind == "variable"
            steps = [_Step(self._node(), Connector.VARIABLE)] if is_variable else self._path()
            self._add(subject, steps, self._node())
            while self._accept(","):
                self._add(subject, steps, self._node())
            if self._next != ";":
                return
            while self._accept(";"):
                pass

    def _add(self, subject: str, steps: list[_Step], last: str) -> None:
        for left, step in enumerate(steps, 1 - len(steps)):
            target = self.found.new_variable() if left else last
            ends = (target, subject) if step.is_inverse else (subject, target)
            self._patterns.append(TriplePattern(ends[0], step.verb, ends[1], step.link))
            subject = target

    def _node(self) -> str:
        token = self._take()
        text = token[0]
        if token.lastgroup == "variable":
            return f"?{text[1:]}"
        if text.startswith("_:"):
            variable = self._labels.setdefault(text, self.found.new_variable())
            self.found.blank_nodes[token.span()] = variable
            return variable
        if text == "[":
            self._properties(node := self.found.new_variable())
            self._expect("]")
            return node
        if text == "(":
            return self._collection()
        if token.lastgroup == "string" and (self._accept("^^") or self._kind == "language"):
            return self._query[token.start() : self._take().end()]
        if token.lastgroup in ("iri", "name", "string", "number") or text in ("true", "false"):
            return text
        raise SyntaxError

    def _collection(self) -> str:
        if self._accept(")"):
            return f"<{RDF}nil>"
        node = self.found.new_variable()
        self._add(node, [_Step(f"<{RDF}first>", Connector.IRI)], self._node())
        self._add(node, [_Step(f"<{RDF}rest>", Connector.IRI)], self._collection())
        return node

    def _path(self) -> list[_Step]:
        """The steps that must be taken one after another."""
        start, steps, has_alternatives = self._at, self._step(), False
        while self._next in ("/", "|"):
            has_alternatives |= self._take()[0] == "|"
            steps += self._step()
        return (
            [_Step(f"({self._since(start)})", Connector.ALTERNATIVES)]
            if has_alternatives
            else steps
        )

    def _step(self) -> list[_Step]:
        is_inverse, start = self._accept("^"), self._at
        if self._accept("("):
            steps = self._path()
            self._expect(")")
        elif self._accept("!"):
            steps = [self._negated_set()]
        else:
            steps = [_Step(self._predicate(), Connector.IRI)]
        if self._next in ("*", "+", "?"):
            self._take()
            steps = [_Step(self._since(start), Connector.REPETITION)]
        if is_inverse:
            return [step._replace(is_inverse=not step.is_inverse) for step in reversed(steps)]
        return steps

    def _negated_set(self) -> _Step:
        start, is_list = self._at, self._accept("(")
        members = [(self._accept("^"), self._predicate())]
        while is_list and not self._accept(")"):
            self._expect("|")
            members.append((self._accept("^"), self._predicate()))
        directions, predicates = zip(*members, strict=True)
        if len(set(directions)) > 1:
            return _Step(f"!{self._since(start)}", Connector.ALTERNATIVES)
        return _Step(f"!({'|'.join(predicates)})", Connector.NEGATED_SET, directions[0])

    def _predicate(self) -> str:
        if self._kind not in ("iri", "name") and self._next != "A":
            raise SyntaxError
        return self._take()[0]

    @property
    def _next(self) -> str:
        return self._tokens[self._at][0].upper() if self._at < len(self._tokens) else ""

    @property
    def _kind(self) -> str | None:
        return self._tokens[self._at].lastgroup if self._at < len(self._tokens) else None

    @property
    def _end(self) -> int:
        """Of the last token that was taken."""
        return self._tokens[self._at - 1].end()

    def _keyword(self) -> str | None:
        """Parsers need no space after one, as in ``FILTERbound(?x)``."""
        is_word = self._kind == "word"
        return next((k for k in _NOT_A_TRIPLE if is_word and self._next.startswith(k)), None)

    def _since(self, start: int) -> str:
        return " ".join(token[0] for token in self._tokens[start : self._at])

    def _take(self) -> Token:
        if not self._next:
            raise SyntaxError
        self._at += 1
        return self._tokens[self._at - 1]

    def _accept(self, text: str) -> bool:
        return self._next == text and bool(self._take())

    def _expect(self, text: str) -> None:
        if not self._accept(text):
            raise SyntaxError

    def _pass_to(self, *texts: str) -> None:
        while self._next not in texts:
            self._take()

    def _pass_braces(self) -> None:
        self._pass_to("}")
        self._take()
