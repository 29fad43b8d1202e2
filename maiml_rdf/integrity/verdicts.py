"""The result of one check."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Status = Literal["intact", "changed", "unchecked"]
Kind = Literal["file", "graph", "signature", "insertion", "chain", "parent"]


class Verdict(NamedTuple):
    status: Status
    reason: str


@dataclass(frozen=True)
class Check:
    file: str
    kind: Kind
    """``file`` for one that cannot be read; ``graph`` for a lake's copy of one."""
    target: str
    """The URI of an insertion, or the UUID that a chain or parent cites."""
    status: Status
    reason: str
    line: int | None = None
