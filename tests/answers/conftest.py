import pytest

from maiml_rdf import Lake
from tests.documents import EXAMPLES


@pytest.fixture(scope="session")
def examples():
    with Lake(thesaurus=EXAMPLES / "thesaurus") as lake:
        lake.ingest(EXAMPLES / "lake")
        yield lake


@pytest.fixture(scope="session")
def real(real_data):
    with Lake() as lake:
        lake.ingest(real_data / "maiml")
        yield lake


@pytest.fixture
def lake_of(tmp_path):
    """A lake of the given documents, in files named 0.maiml, 1.maiml and so on."""
    (tmp_path / "thesaurus").mkdir()
    with Lake(thesaurus=tmp_path / "thesaurus") as lake:

        def fill(*documents, **meanings):
            for number, data in enumerate(documents):
                (tmp_path / f"{number}.maiml").write_bytes(data)
                lake.ingest(tmp_path / f"{number}.maiml")
            for term, concept in meanings.items():
                lake.thesaurus.map(term, concept, force=True)
            return lake

        yield fill
