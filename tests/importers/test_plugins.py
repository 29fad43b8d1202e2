"""Importers of other packages, found through their installed metadata."""

import sys

import pytest

from maiml_rdf.importers.registry import installed_importers
from maiml_rdf.sources.discovery import find_files
from tests.importers.output import EXAMPLES

MODULE = """
from maiml_rdf.importers import Column, Importer, Part, Record, Step

def read(file):
    masses = Column("Mass", file.data.decode().split()[1:], units="g")
    return Record(steps=[Step(technique="Weighing", results=[Part([masses])])])

def describe(recognises):
    return Importer(
        name="Balance log", prefix="balance", namespace="https://example.org/balance#",
        suffixes=(".bal",), recognises=recognises, read=read,
    )

BALANCE = describe(lambda file: file.data.startswith(b"BALANCE"))
GREEDY = describe(lambda file: True)
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    def run(*targets):
        (tmp_path / "balance_importer.py").write_text(MODULE)
        metadata = tmp_path / "balance-1.0.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text("Name: balance\nVersion: 1.0\n")
        entries = "".join(f"entry{n} = {target}\n" for n, target in enumerate(targets))
        (metadata / "entry_points.txt").write_text(f"[maiml_rdf.importers]\n{entries}")
        monkeypatch.syspath_prepend(tmp_path)
        installed_importers.cache_clear()

    yield run
    installed_importers.cache_clear()
    sys.modules.pop("balance_importer", None)


def test_a_format_that_is_not_xml(install, imported, tmp_path):
    install("balance_importer:BALANCE")
    log = tmp_path / "day.BAL"
    log.write_text("BALANCE 1.5 2.25")
    output = imported(log)
    assert (output["Mass"].numbers, output["Mass"].units) == ([1.5, 2.25], "g")
    assert output.element.nsmap["balance"] == "https://example.org/balance#"
    assert [found.path for found in find_files([tmp_path])] == [log]


def test_no_plugin_takes_over_a_known_format(install, imported):
    install("balance_importer:GREEDY")
    assert imported(EXAMPLES / "ethanol-nmr.cml")["format"].value == "CMLSpect"


def test_broken_plugins_are_reported_and_the_others_work(install, imported):
    install("no_such_module:X", "balance_importer:read", "balance_importer:BALANCE")
    output = imported("BALANCE 1")
    assert "no_such_module:X: this importer cannot be loaded" in output.warnings
    assert "balance_importer:read: is registered as an importer, but is not" in output.warnings
