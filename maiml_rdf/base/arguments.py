"""Where the API takes a path or a name, it also takes several."""

import os
from collections.abc import Iterable
from typing import TypeAlias

Location: TypeAlias = str | os.PathLike[str]
Locations: TypeAlias = Location | Iterable[Location]


def flat(*arguments: Locations) -> list[Location]:
    groups = ([each] if isinstance(each, str | os.PathLike) else each for each in arguments)
    return [location for group in groups for location in group]
