"""What a lineage is made of."""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

Relation: TypeAlias = Literal["used", "wasGeneratedBy", "wasDerivedFrom", "wasRevisionOf"]

_OUTCOMES = {
    "complete": "",
    **dict.fromkeys(("ate_abort", "pi_abort"), "[aborted]"),
    **dict.fromkeys(("start", "suspend", "resume"), "[not finished]"),
}


@dataclass(frozen=True, eq=False)
class Entity:
    """A material, condition, result or document. Elements of one kind and UUID are one entity."""

    kind: str
    name: str
    uuid: str | None
    files: tuple[str, ...]
    """Those that hold it; none for a document that is cited but is not in the lake."""


@dataclass(frozen=True, eq=False)
class Operation:
    """One carrying out of an instruction."""

    iri: str
    name: str
    lifecycle: str
    started: str | None
    ended: str | None
    owners: tuple[str, ...]
    creators: tuple[str, ...]
    instruments: tuple[str, ...]
    files: tuple[str, ...]


Step: TypeAlias = Entity | Operation


class Link(NamedTuple):
    """Reads as in PROV-O: an operation *used* a sample, a result *wasGeneratedBy* an operation."""

    later: Step
    relation: Relation
    earlier: Step


def captions(step: Step) -> list[str]:
    """What is said of it after its name."""
    if isinstance(step, Entity):
        kind = f"{step.kind} {(step.uuid or '')[:8]}".strip()
        return [kind] if step.files else [kind, "not in the lake"]
    machines = step.instruments or step.creators
    parts = [
        _OUTCOMES.get(step.lifecycle, f"[{step.lifecycle}]"),
        _to_the_minute(step.ended or step.started or ""),
        f"by {', '.join(step.owners)}" if step.owners else "",
        f"on {', '.join(machines)}" if machines else "",
        f"in {', '.join(step.files)}",
    ]
    return [part for part in parts if part]


def _to_the_minute(time: str) -> str:
    return re.sub(r"T(\d\d:\d\d):[\d.]+", r" \1", time)
