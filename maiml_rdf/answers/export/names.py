"""Names that came from users' files, made safe to write under on any system."""

import re
from collections.abc import Iterable
from itertools import count

from maiml_rdf.xml.insertions import folded

_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f\ud800-\udfff]')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|com[0-9¹²³]|lpt[0-9¹²³]) *(\.|$)")
_SUFFIXES = re.compile(r"(?i)(\.maiml|\.mai)?\.[a-z0-9]+$")
_LONGEST_STEM = 200  # bytes, of the 255 that file systems allow


def stem_of(file_name: str) -> str:
    """Without ``.maiml.zip`` or any other extension."""
    stem = _FORBIDDEN.sub("_", _SUFFIXES.sub("", file_name))
    stem = stem.encode()[:_LONGEST_STEM].decode(errors="ignore").strip(". ") or "document"
    # A walk through a folder passes over the names that editors and macOS leave behind.
    return f"_{stem}" if _DEVICE.match(stem) or stem.startswith(("~$", "__MACOSX")) else stem


class Stems:
    """Hands out each stem once, whatever its letter case."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(map(folded, taken))

    def claim(self, stem: str) -> str:
        numbered = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
        free = next(name for name in numbered if folded(name) not in self._taken)
        self._taken.add(folded(free))
        return free


def member_paths(members: Iterable[str]) -> dict[str, str]:
    """A path for each that stays inside its bundle. A safe one is kept, as documents cite it."""
    paths: dict[str, str] = {}
    taken: set[str] = set()
    for member in sorted(members, key=lambda member: _inside(member) != member):
        folder, slash, name = _inside(member).rpartition("/")
        numbered = (f"{folder}{slash}{f'{n}-' if n > 1 else ''}{name}" for n in count(1))
        paths[member] = next(path for path in numbered if path not in taken)
        taken.add(paths[member])
    return paths


def _inside(member: str) -> str:
    steps = re.split(r"[/\\]", re.sub(r"^([A-Za-z]):", r"\1_", member))
    return "/".join(step for step in steps if step.strip(". ")) or "attachment"
