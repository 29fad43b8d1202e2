import pytest

from maiml_rdf.terms.thesaurus import LakeThesaurus
from tests.terms.vendors import GENERIC, INVENTORY


@pytest.fixture
def thesaurus(tmp_path):
    return LakeThesaurus(tmp_path / "thesaurus", lambda detailed: INVENTORY)


@pytest.fixture
def cedar(tmp_path):
    """That of a lake which also has a generic key, a key without a unit, and codes."""
    return LakeThesaurus(tmp_path / "cedar", lambda detailed: [*INVENTORY, *GENERIC])


@pytest.fixture
def other(tmp_path):
    """Another lab's thesaurus."""
    return LakeThesaurus(tmp_path / "other", lambda detailed: INVENTORY)
