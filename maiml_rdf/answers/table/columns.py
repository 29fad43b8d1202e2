"""A column: which values go into it, and in what unit."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from maiml_rdf.answers.names import Topic
from maiml_rdf.answers.table.model import Scalar
from maiml_rdf.answers.table.values import LONG_LIST, MALFORMED, Item
from maiml_rdf.units.kinds import known_units
from maiml_rdf.units.measures import UNSCALED, Measure, check_unit, scale_into, scaled
from maiml_rdf.units.scales import SiScale
from maiml_rdf.xml.schema import INTEGER_RANGES, NUMERIC_TYPES


@dataclass(eq=False)
class Column:
    topic: Topic
    unit: str
    """Empty for text, and for numbers that have no unit."""
    taught: dict[str, str]
    _scales: dict[tuple[Measure, bool], SiScale | None] = field(default_factory=dict)

    @property
    def heading(self) -> str:
        return f"{self.topic.name} [{self.unit}]" if self.unit else self.topic.name

    @property
    def aside_heading(self) -> str:
        return f"{self.topic.name} (not converted)"

    def scale(self, measure: Measure, *, is_spread: bool = False) -> SiScale | None:
        if (measure, is_spread) not in self._scales:
            self._scales[measure, is_spread] = scale_into(
                measure, self.unit, self.taught, self.topic.concept, is_spread=is_spread
            )
        return self._scales[measure, is_spread]

    def convert(self, item: Item, *, is_spread: bool = False) -> Scalar | None:
        """None if the item cannot stand under this column's heading."""
        if item.type in NUMERIC_TYPES:
            scale = self.scale(item.measure, is_spread=is_spread)
            if scale == UNSCALED and item.type in INTEGER_RANGES:
                return int(item.text)
            return scaled(item.text, scale) if scale else None
        if self.unit or item.measure.units or item.type in (LONG_LIST, MALFORMED):
            return None
        return item.text == "true" if item.type == "boolean" else item.text

    def obstacle(self, item: Item) -> str:
        """Why `convert` gives nothing."""
        units = item.measure.units
        if item.type == LONG_LIST:
            return "a long list, which `arrays` gives"
        if item.type == MALFORMED:
            return "not of its type"
        if item.type not in NUMERIC_TYPES:
            return "not typed as a number"
        if self.scale(Measure(units)):
            return "its scale factor is in doubt"
        if not units:
            return "no unit"
        if not known_units((units,), self.taught):
            return f"unknown unit {units}"
        return f"{units} does not convert to {self.unit or 'a bare number'}"


def make_column(
    topic: Topic, unit: str | None, items: Iterable[Item], taught: dict[str, str]
) -> Column:
    """Without ``unit``, in the one that most of the numbers have, a known one before others."""
    used = Counter(item.measure.units for item in items if item.type in NUMERIC_TYPES)
    if unit is None:
        fitting = {
            each.written
            for each in known_units(tuple(used), taught)
            if not (topic.concept and each.contradicts(topic.concept))
        }
        unit = min(used, key=lambda u: (u not in fitting, -used[u], u), default="")
    elif unit:
        check_unit(topic.name, unit, used, taught, topic.concept)
    return Column(topic, unit, taught)
