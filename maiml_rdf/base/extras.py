"""Optional dependencies, imported when a feature first needs them."""

import importlib
from types import ModuleType

from maiml_rdf.errors import MaimlError


def require(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import ``module``, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MaimlError(
            f"{purpose} needs the package {error.name}; "
            f'in a clone of maiml-rdf, run: pip install ".[{extra}]"'
        ) from None
