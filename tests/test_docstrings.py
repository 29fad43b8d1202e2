"""The examples in docstrings are run. In them, ``lake`` holds the files of examples/lake."""

import doctest
import importlib
from pathlib import Path

import pytest

import maiml_rdf

ROOT = Path(__file__).parents[1]
MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(ROOT.glob("maiml_rdf/**/*.py"))
    if ">>> " in path.read_text("utf-8")
]


@pytest.fixture(scope="module")
def lake():
    with maiml_rdf.Lake(thesaurus=ROOT / "examples/thesaurus") as lake:
        lake.ingest(ROOT / "examples/lake")
        yield lake


@pytest.mark.parametrize("module", MODULES)
def test_examples_give_what_they_show(module, lake, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    public = {name: getattr(maiml_rdf, name) for name in maiml_rdf.__all__}
    failed, attempted = doctest.testmod(
        importlib.import_module(module),
        globs=public | {"lake": lake},
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE,
    )
    assert attempted
    assert not failed
