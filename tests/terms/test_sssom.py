import csv
import io
import random
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from maiml_rdf import InputError
from maiml_rdf.base.files import ONTOLOGY
from maiml_rdf.terms.mappings import Mapping, Match
from maiml_rdf.terms.sssom import new_set, read_sssom, write_sssom
from tests.terms.vendors import ALDER, BIRCH, HEADER, own_rows

# In a process of its own, as sssom-py changes global settings of logging and rdflib.
READ_BY_SSSOM_PY = """
import sys
from sssom.constants import SchemaValidationType
from sssom.parsers import parse_sssom_table
from sssom.validators import validate
for path in sys.argv[1:]:
    table = parse_sssom_table(path)
    if path.endswith("own.sssom.tsv"):
        validate(table, [SchemaValidationType.JsonSchema], fail_on_error=True)
    denied = table.df.get("predicate_modifier", [])
    print(len(table.df), list(denied).count("Not"), table.converter.expand(table.df.subject_id[0]))
"""


@pytest.fixture
def exported(thesaurus):
    thesaurus.map("HV", "AcceleratingVoltage", comment='a, "b"; c')
    thesaurus.map("加速電圧", "Volts", "close", comment="測定条件より")
    thesaurus.reject("Volts", "TubeVoltage")
    return thesaurus.export(own=True)


def test_sssom_py_reads_what_we_write(thesaurus, other, exported, tmp_path):
    other.reject("HV", "TubeVoltage")
    texts = {"suggested": thesaurus.export_suggestions(thesaurus.suggest(min_confidence=0))}
    texts |= {"own": exported, "all": thesaurus.export()}
    for name, text in texts.items():
        (tmp_path / f"{name}.sssom.tsv").write_text(text, encoding="utf-8")
    paths = [
        other.folder / "mappings.sssom.tsv",
        *(tmp_path / f"{name}.sssom.tsv" for name in texts),
        *ONTOLOGY.glob("mappings/*.sssom.tsv"),
    ]
    command = [sys.executable, "-X", "utf8", "-c", READ_BY_SSSOM_PY, *paths]
    run = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr
    # It notes each extension column, although the set defines them as SSSOM prescribes.
    warnings = [line for line in run.stderr.splitlines() if "WARNING" in line]
    assert [line for line in warnings if "No attr for" not in line] == []
    for path, line in zip(paths, run.stdout.splitlines(), strict=True):
        rows = read_sssom(path.read_text(encoding="utf-8"), path.name).mappings
        assert line == f"{len(rows)} {sum(row.rejected for row in rows)} {rows[0].term}"


@pytest.mark.parametrize(
    ("separator", "quoting", "encoding", "option"),
    [
        ("\t", csv.QUOTE_MINIMAL, "utf-16", None),
        (",", csv.QUOTE_MINIMAL, "utf-8-sig", None),
        (";", csv.QUOTE_ALL, "utf-8", None),
        ("\t", csv.QUOTE_ALL, "cp932", "cp932"),
    ],
)
def test_a_spreadsheets_copy_reads_the_same(
    thesaurus, other, exported, tmp_path, separator, quoting, encoding, option
):
    rows = [*csv.reader(io.StringIO(exported), delimiter="\t"), [], []]
    width = max(map(len, rows)) + 1
    saved = io.StringIO()
    writer = csv.writer(saved, delimiter=separator, quoting=quoting)
    writer.writerows(row + [""] * (width - len(row)) for row in rows)
    (tmp_path / "saved.csv").write_bytes(saved.getvalue().encode(encoding))
    other.import_file(tmp_path / "saved.csv", encoding=option)
    assert own_rows(other) == own_rows(thesaurus)
    assert other.export(own=True).partition("subject_id")[2] == exported.partition("subject_id")[2]


def test_a_retyped_header_keeps_rejections():
    text = HEADER.replace("predicate_modifier", "Predicate Modifier")
    [row] = read_sssom(f"{text}alder:HV\tskos:exactMatch\tbirch:Volts\tnot\n", "x").mappings
    assert row.rejected


@pytest.mark.parametrize(
    ("written", "details"),
    [
        ("2026/4/2", {"mapping_date": "2026-04-02"}),
        ("4/2/2026", {"comment": "(mapping_date: 4/2/2026)"}),
    ],
)
def test_a_spreadsheets_date_is_never_guessed(written, details):
    text = HEADER.replace("predicate_modifier", "mapping_date")
    [row] = read_sssom(f"{text}alder:HV\tskos:exactMatch\tbirch:Volts\t{written}\n", "x").mappings
    assert row.details == details


def test_metadata_may_stand_in_a_file_beside_the_table(thesaurus, tmp_path):
    (tmp_path / "set.sssom.yml").write_text(f"curie_map:\n  tag: {ALDER}\n")
    table = tmp_path / "set.sssom.tsv"
    table.write_text("subject_id\tpredicate_id\tobject_id\ntag:HV\towl:sameAs\tmc:TubeVoltage\n")
    thesaurus.import_file(table)
    assert [term.name for term in thesaurus.terms() if term.means] == ["HV"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("oak:HV\tskos:exactMatch\tbirch:Volts", "declare the prefix"),
        ("alder:HV\tskos:exactmatch\tbirch:Volts", "no SKOS match"),
        ("alder:HV\tskos:exactMatch\tbirch:Volts\tNo", "write Not"),
        ("alder:HV\tskos:exactMatch", "no object_id"),
        ("alder:HV\tskos:exactMatch\tbirch:Volts\t\tNot", "under no column"),
        ('alder:HV\t"skos:exactMatch', "double quotes"),
    ],
)
def test_a_bad_row_is_named_by_its_line(row, message):
    with pytest.raises(InputError, match=f"^x:6: .*{message}"):
        read_sssom(f"{HEADER}{row}\n", "x")


@settings(max_examples=200)
@given(st.text(st.sampled_from("a'\"=#\t\n ,;|\\-日\x85\u2028"), min_size=1).map(str.strip))
def test_any_comment_comes_back(comment):
    row = Mapping(f"{ALDER}HV", Match.exact, f"{BIRCH}Volts", details={"comment": comment})
    [back] = read_sssom(write_sssom(new_set([row])), "x").mappings
    assert (back, back.details.get("comment", "")) == (row, comment)


def test_damaged_files_are_refused_or_read_stably(exported):
    pieces = [*"\t\n\r\"#:,;|'-[]{}&*!% \0\ufeff\x85é", "Not", "skos:", "curie_map:", "http://"]
    chance = random.Random(5)
    outcomes = set()
    for _ in range(2000):
        text = exported
        for _ in range(chance.randint(1, 3)):
            start = chance.randrange(len(text))
            end = start + chance.choice((0, 0, 1, 5, 40))
            text = text[:start] + chance.choice(["", *pieces]) + text[end:]
        try:
            found = read_sssom(text, "x")
        except InputError:
            outcomes.add("refused")
            continue
        outcomes.add("read")
        again = read_sssom(write_sssom(found), "x")
        assert set(again.mappings) == set(found.mappings), text
        assert len(again.other_rows) == len(found.other_rows), text
    assert outcomes == {"read", "refused"}
