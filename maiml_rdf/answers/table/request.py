"""What a table is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass

from maiml_rdf.errors import InputError


@dataclass(frozen=True, kw_only=True)
class TableRequest:
    """See `Lake.table`."""

    columns: Sequence[str]
    where: Sequence[str] = ()
    long: bool = False
    by_record: bool = False
    pivot: str | None = None
    by_sample: bool = False
    defaults: bool = True
    narrower: bool = True
    empty_rows: bool = True

    def __post_init__(self) -> None:
        forms = {"--long": self.long, "--by-record": self.by_record, "--pivot": self.pivot}
        if len(chosen := [flag for flag, value in forms.items() if value]) > 1:
            raise InputError(" and ".join(chosen), "are different shapes of a table; choose one")

    @property
    def keeps_empty_rows(self) -> bool:
        """A run without values has no record, and no place in a matrix."""
        return self.empty_rows and not (self.by_record or self.pivot)
