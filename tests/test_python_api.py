"""What a Python user meets first: reprs, a closed lake, and content passed as a path."""

from pathlib import Path

import pytest

import maiml_rdf
from maiml_rdf import InputError, Lake, LakeError

EXAMPLES = Path(__file__).parents[1] / "examples"
STEEL = EXAMPLES / "lake" / "aoba-steel.maiml"


@pytest.mark.parametrize("folder", [None, "lake"])
def test_a_closed_lake_does_not_answer(tmp_path, folder):
    with Lake(folder and tmp_path / folder) as lake:
        lake.ingest(STEEL)
        thesaurus = lake.thesaurus
    calls = lake.files, lake.table, lake.verify, lake.validate, lake.arrays, thesaurus.terms
    for call in *calls, lambda: lake.query("ASK {}"), lambda: lake.ingest(STEEL):
        with pytest.raises(LakeError, match="has been closed"):
            call()
    lake.close()


def test_a_lake_that_must_exist_is_not_made(tmp_path):
    with pytest.raises(LakeError, match="typo"):
        Lake(tmp_path / "typo", create=False)
    assert list(tmp_path.iterdir()) == []


def test_reprs_sum_up(tmp_path):
    with Lake(tmp_path / "lake") as lake:
        lake.ingest(STEEL)
        assert repr(lake) == f"<Lake {str(tmp_path / 'lake')!r}>"
        assert repr(lake.table("file", "vendor")) == "<Table of 1 row: file, vendor>"
        assert repr(lake.validate()) == "<Report on 1 file: 0 violations, 0 warnings>"
        assert repr(lake.thesaurus).startswith(f"<Thesaurus in '{tmp_path}")


@pytest.mark.parametrize("function", ["to_rdf", "to_maiml", "to_pnml", "to_xes", "import_file"])
@pytest.mark.parametrize("text", [STEEL.read_text("utf-8"), "<maiml/>"], ids=["long", "short"])
def test_content_given_as_a_path_is_told_what_to_pass(function, text):
    with pytest.raises(InputError, match="pass content as bytes") as refusal:
        getattr(maiml_rdf, function)(text)
    assert len(str(refusal.value)) < 120
