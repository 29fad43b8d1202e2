import pytest

from maiml_rdf.terms.thesaurus import LakeThesaurus
from tests.terms.vendors import INVENTORY


@pytest.fixture
def thesaurus(tmp_path):
    return LakeThesaurus(tmp_path / "thesaurus", lambda detailed: INVENTORY)


@pytest.fixture
def other(tmp_path):
    """Another lab's thesaurus."""
    return LakeThesaurus(tmp_path / "other", lambda detailed: INVENTORY)
