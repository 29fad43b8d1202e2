"""Every example in the README and docs/ runs, and prints what the page says."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.documents import EXAMPLES

ROOT = EXAMPLES.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), *EXAMPLES.rglob("README.md")]
BLOCK = re.compile(r"^```(console|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# A command goes on after a backslash, and inside single quotes.
COMMAND = re.compile(r"^\$ ((?:'[^']*'|\\\n|.)*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def shown(output):
    """A pattern in which a line of ``...`` stands for any lines."""
    lines = (line.rstrip() for line in output.splitlines())
    return "".join(r"(?:.*\n)*" if line == "..." else rf"{re.escape(line)}\s*?\n" for line in lines)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_examples(page, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])

    def run(*command):
        return subprocess.run(
            command,
            cwd=tmp_path,
            env=os.environ | {"PATH": path, "PYTHONUNBUFFERED": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )

    script = ""
    for language, block in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            script += block
            continue
        for command, output in COMMAND.findall(block):
            printed = run("bash", "-c", command).stdout
            assert re.fullmatch(shown(output), printed), f"$ {command}\n{printed}"
    if script:
        outcome = run(sys.executable, "-c", script)
        assert outcome.returncode == 0, outcome.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    listed = (ROOT / "README.md").read_text("utf-8").partition("## Documentation")[2]
    pages = {page.name for page in (ROOT / "docs").glob("*.md")}
    assert set(re.findall(r"\(docs/([\w-]+\.md)", listed)) == pages


def test_the_demo_is_the_first_example_of_the_readme():
    command, _ = COMMAND.findall((ROOT / "README.md").read_text("utf-8"))[0]
    assert " ".join(command.split()) in " ".join((ROOT / "Makefile").read_text("utf-8").split())


def test_the_limits_page_has_every_limit():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "maiml_rdf").rglob("*.py"))
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    pattern = r"MAIML_RDF_MAX_\w+"
    assert set(re.findall(pattern, page)) == set(re.findall(pattern, source))
