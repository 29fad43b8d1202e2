"""The short cut through N-Quads must agree with Oxigraph's parser, or leave the text to it."""

from random import Random

import pytest

from maiml_rdf import InputError
from maiml_rdf.base.options import Options
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.graph.write.stated import GraphIndex, index_of_usual_lines
from maiml_rdf.rdf.syntaxes import read_rdf
from maiml_rdf.sources.documents import read_document
from tests.documents import REAL_MAIML, document, prop

SPLINTERS = [
    *(bytes([byte]) for byte in b' \t\r\n\0\x7f\xff"\\<>.#^@%{'),
    *(b"", b'\\"', b"\\u0041", b"\\ud800", b"@en", b"@en--ltr", b"_:b ", b" <a:g>", b" . #"),
    *(b"^^<a:type>", b"\xed\xa0\x80", "\u2028温".encode(), b' .\r<a:s> <a:p> "x"'),
    b"^^<http://www.w3.org/2001/XMLSchema#string>",
    b"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>",
]


def nquads_of(source):
    return to_graph(read_document(source, Options()), Options()).nquads


def contents(index):
    return index.files, {subject: about for subject, about in index.descriptions.items() if about}


def by_the_parser(data):
    try:
        return contents(GraphIndex(read_rdf(data, "test", "nq"), "test"))
    except InputError as error:
        return error


@pytest.mark.parametrize("name", REAL_MAIML)
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_real_files_take_the_short_cut(real_data, name, line_end):
    data = nquads_of(real_data / "maiml" / name).replace(b"\n", line_end)
    assert contents(index_of_usual_lines(data, "test")) == by_the_parser(data)


def test_a_datatype_after_a_space_is_not_taken_for_the_graph():
    assert index_of_usual_lines(b'<a:s> <a:p> "01"^^ <a:type> .\n', "test") is None


def test_damaged_lines_are_read_as_the_parser_reads_them_or_not_at_all():
    source = document(prop("v:a", "1.50", units="kV") + prop("b", 'x "y" \\ 温', "string"))
    lines = nquads_of(source).splitlines(keepends=True)
    random, taken = Random(1), 0
    for _ in range(20_000):
        line = random.choice(lines)
        edges = [at + step for at, byte in enumerate(line) if byte in b' "<>' for step in (0, 1)]
        start = random.choice(edges)
        end = start + random.choice([0, 0, 1, 2])
        data = line + line[:start] + random.choice(SPLINTERS) + line[end:] + lines[0]
        if index := index_of_usual_lines(data, "test"):
            assert contents(index) == by_the_parser(data), data
            taken += 1
    assert 1_000 < taken < 19_000
