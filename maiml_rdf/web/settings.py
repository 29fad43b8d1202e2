"""What every process of a server is told."""

from dataclasses import dataclass
from pathlib import Path

HOST, PORT = "127.0.0.1", 8000
TIMEOUT = 60  # seconds


@dataclass(frozen=True)
class Settings:
    lake: str
    title: str
    """What the pages call the lake."""
    scratch: Path
    """A private folder that lasts as long as the server."""
    thesaurus: Path | None = None
    curate: bool = False
