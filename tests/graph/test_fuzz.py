"""Damaged files and graphs give a result or one of our own errors, and never anything else."""

import io
import os
import re
import zipfile
from random import Random

import pyoxigraph as ox
import pytest

from maiml_rdf import MaimlError
from maiml_rdf.base.namespaces import MAIML
from maiml_rdf.graph.write.stated import STATED_PREDICATES
from maiml_rdf.rdf.syntaxes import SYNTAXES, read_rdf, write_nquads_as
from tests.documents import EXAMPLES
from tests.graph.generator import Generator
from tests.graph.test_round_trip import nquads, rebuilt

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 200))
SOURCE = (EXAMPLES / "lake" / "borealis-steel.maiml").read_bytes()
ODD = [
    *(
        "",
        " ",
        "-1",
        "1e999",
        "9" * 5000,
        "NaN",
        "a:b:c",
        ":",
        "<",
        "&",
        "]]>",
        "-->",
        "%",
        "\\",
        "\u2028",
    ),
    *(
        "{}",
        "[]",
        "null",
        '{"order":[1]}',
        '{"chunks":[[1,[["x",99999999999]]]]}',
        '{"tag":{"prefix":"?"}}',
    ),
    *('{"indent":"x"}', '{"gaps":{"end":"<"}}', '{"remarks":{"value":[[-1,"x"]]}}', '["\\ud800"]'),
]


def damaged(data, random):
    for _ in range(random.randint(1, 3)):
        parts = list(re.finditer(rb'(?<==")[^"]*|(?<=>)[^<]+|(?<=<)\w+', data))
        if parts and random.random() < 0.7:
            start, end = random.choice(parts).span()
            new = random.choice([random.choice(ODD).encode(), random.choice(parts)[0]])
        else:
            start = random.randrange(len(data))
            end, new = start + random.randint(0, 4), random.randbytes(random.randint(0, 4))
        data = data[:start] + new + data[end:]
    return data


def outcomes(attempt):
    found = set()
    for seed in range(ROUNDS):
        try:
            attempt(Random(seed))
            found.add("result")
        except MaimlError:
            found.add("error")
    return found


def test_damaged_maiml():
    def attempt(random):
        quads = list(ox.parse(nquads(damaged(SOURCE, random)), ox.RdfFormat.N_QUADS))
        try:
            back = rebuilt(quads)
        except MaimlError as error:
            pytest.fail(f"what was read cannot be written: {error}")
        assert nquads(back).split()[0] == str(quads[0].graph_name).encode()

    assert outcomes(attempt) == {"result", "error"}


def test_damaged_bundles():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as bundle:
        bundle.writestr(zipfile.ZipInfo("測定/a.maiml"), b"<maiml/>", zipfile.ZIP_DEFLATED)
    assert outcomes(lambda random: nquads(damaged(stream.getvalue(), random))) == {
        "result",
        "error",
    }


def test_damaged_rdf_text():
    texts = []
    for syntax in SYNTAXES:
        write_nquads_as([nquads(SOURCE)], stream := io.BytesIO(), syntax)
        texts.append(stream.getvalue())

    def attempt(random):
        rebuilt(read_rdf(damaged(random.choice(texts), random), "test"))

    assert outcomes(attempt) == {"result", "error"}


def test_damaged_graphs():
    sources = [SOURCE, Generator(Random(1), ["a", " b"], faulty=True).document()]
    graphs = [[q.triple for q in ox.parse(nquads(s), ox.RdfFormat.N_QUADS)] for s in sources]
    predicates = [ox.NamedNode(MAIML + name) for name in sorted(STATED_PREDICATES)]

    def attempt(random):
        triples = list(random.choice(graphs))
        for _ in range(random.randint(1, 4)):
            subject, predicate, value = triples.pop(random.randrange(len(triples)))
            predicate = random.choice([predicate, predicate, random.choice(predicates)])
            odd = ox.Literal(random.choice(ODD))
            value = random.choice(
                [value, odd, odd, random.choice(triples).object, ox.BlankNode("b")]
            )
            triples += [ox.Triple(subject, predicate, value)] * random.randint(0, 1)
        rebuilt(triples)

    assert outcomes(attempt) == {"result", "error"}
