"""The official XSD as the judge of single changes to valid files."""

import re
from collections import Counter
from xml.sax.saxutils import escape

import pytest
from lxml import etree

import maiml_rdf
from maiml_rdf.xml.schema import CONTAINER_TYPES
from tests.documents import EXAMPLES
from tests.validation.mutations import TEXTS, mutants
from tests.validation.specimen import every_container, specimen

DOCS = (EXAMPLES.parent / "docs" / "validation.md").read_text(encoding="utf-8")
BEYOND = set(re.findall(r"^\| `([a-z-]+)`", DOCS.partition("### Beyond the XSD")[2], re.MULTILINE))


def is_documented(finding):
    """Beyond the XSD, or one of the three cases that libxml2 lets pass."""
    return (
        finding.rule in BEYOND
        or "base64" in finding.message
        or re.search(r"`[0-9.]+[Ee][+-]?`", finding.message)
        or (finding.rule == "duplicate-id" and "idType" in finding.element)
    )


def judge(data, count, seed, xsd):
    assert xsd.validate(etree.fromstring(data))
    assert maiml_rdf.validate(data).conforms
    verdicts = Counter()
    for change, mutant in mutants(data, count, seed):
        is_valid, report = xsd.validate(etree.fromstring(mutant)), maiml_rdf.validate(mutant)
        verdicts[is_valid, report.conforms] += 1
        if is_valid:
            assert all(map(is_documented, report.violations)), f"{change}\n{report}"
        elif "draft-feature" not in {finding.rule for finding in report.warnings}:
            assert not report.conforms, f"{change}\n{xsd.error_log}"
        assert all(finding.line for finding in report.findings), change
    # All three outcomes occur, so neither side refuses or accepts everything.
    assert min(verdicts[False, False], verdicts[True, True], verdicts[True, False]) > count / 100


@pytest.mark.parametrize(
    ("text", "count"), [(specimen(), 900), (specimen(every_container()), 300)], ids=["all", "types"]
)
def test_mutations_of_the_specimen(text, count, official_xsd):
    judge(text.encode(), count, count, official_xsd)


def test_mutations_of_a_real_file(real_data, official_xsd):
    judge((real_data / "maiml" / "hplc_protocol.maiml").read_bytes(), 300, 0, official_xsd)


@pytest.mark.parametrize("kind", CONTAINER_TYPES.values(), ids=CONTAINER_TYPES)
def test_every_text_in_every_type(kind, official_xsd):
    name = "content" if kind.is_content else "property"
    values = (escape(text, {"\n": "&#10;"}) for text in TEXTS)
    start = f'<{name} xsi:type="{kind.name}" key="v:{kind.name}">'
    data = specimen("\n".join(f"{start}<value>{v}</value></{name}>" for v in values)).encode()
    official_xsd.validate(etree.fromstring(data))
    refused = {error.line for error in official_xsd.error_log}
    violations = maiml_rdf.validate(data).violations
    assert refused <= {finding.line for finding in violations}
    assert [f for f in violations if f.line not in refused and not is_documented(f)] == []


def test_the_engines_agree_on_mutations():
    for change, mutant in mutants(specimen().encode(), 10, seed=1):
        assert maiml_rdf.validate(mutant, engine="pyshacl") == maiml_rdf.validate(mutant), change
