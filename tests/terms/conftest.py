import pytest

from maiml_rdf import Thesaurus
from tests.terms.vendors import INVENTORY


@pytest.fixture
def thesaurus(tmp_path):
    return Thesaurus(tmp_path / "thesaurus", inventory=lambda detailed: INVENTORY)


@pytest.fixture
def other(tmp_path):
    """Another lab's thesaurus."""
    return Thesaurus(tmp_path / "other", inventory=lambda detailed: INVENTORY)
