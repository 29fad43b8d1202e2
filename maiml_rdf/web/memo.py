"""Results of slow work, shared by a server's processes for as long as it runs."""

import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

from filelock import FileLock

from maiml_rdf.base.files import write_whole

Value = TypeVar("Value")


class Memo:
    """Keeps one value under each name, with the version of whatever it was made from."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def recall(self, name: str, version: object) -> object | None:
        try:
            made_from, value = pickle.loads(self._path(name).read_bytes())
        except FileNotFoundError:
            return None
        return value if made_from == version else None

    def get(self, name: str, version: object, make: Callable[[], Value]) -> Value:
        """Whoever comes second waits for the first, and does not do the work again."""
        path = self._path(name)
        with FileLock(path.with_suffix(".lock")):
            value = self.recall(name, version)
            if value is None:
                value = make()
                with write_whole(path) as stream:
                    pickle.dump((version, value), stream)
        return cast(Value, value)

    def _path(self, name: str) -> Path:
        return self._folder / hashlib.sha256(name.encode()).hexdigest()
