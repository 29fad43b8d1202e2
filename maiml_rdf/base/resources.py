"""Where the shipped ``ontology/`` and ``shapes/`` folders are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# The wheel carries the folders inside the package; a checkout keeps them beside it.
_HOME = _PACKAGE if (_PACKAGE / "ontology").is_dir() else _PACKAGE.parent

ONTOLOGY = _HOME / "ontology"
SHAPES = _HOME / "shapes"
