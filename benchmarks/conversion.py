"""One file at a time: to N-Quads, back again, at ten times the size, and from a cold start."""

import gc
import hashlib
import re
import subprocess
import sys
from functools import partial

import pyoxigraph as ox
import rdflib
from lxml import etree

from benchmarks.corpus import EXAMPLES, real_file
from benchmarks.measuring import COMMAND, report, run, side_by_side
from maiml_rdf import to_maiml
from maiml_rdf.base.options import Options
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.sources.documents import read_document


def measure(data, scratch):
    for name in ("XRF", "GC-MS"):
        (file := scratch / f"{name}.maiml").write_bytes(real_file(data, name))
        _both_ways(name, file)
    _ten_times(scratch / "GC-MS.maiml")
    _start_up()


def to_nquads(file):
    return to_graph(read_document(file, Options()), Options()).nquads


def plain_script(file, statements):
    """The least that lxml and rdflib need for the same triples: it is told what they are.

    It still parses, hashes, visits every element and summarises each list.
    """
    tree = etree.parse(file)
    digest = hashlib.sha256(etree.tostring(tree, method="c14n")).hexdigest()
    dataset = rdflib.Dataset()
    graph = dataset.graph(f"urn:maiml-rdf:{digest}")
    for element in tree.iter("{*}*"):
        if re.search("(Double|Float|Int)List", "".join(element.values())):
            items = " ".join(value.text or "" for value in element.iterfind("{*}value"))
            numbers = list(map(float, items.split())) or [0]
            min(numbers), max(numbers)
    for subject, predicate, value, datatype in statements:
        term = rdflib.Literal(value, datatype=datatype) if datatype else rdflib.URIRef(value)
        graph.add((rdflib.URIRef(subject), rdflib.URIRef(predicate), term))
    return dataset.serialize(format="nquads", encoding="utf-8")


def _both_ways(name, file):
    nquads = to_nquads(file)
    statements = [
        (s.value, p.value, o.value, o.datatype.value if isinstance(o, ox.Literal) else None)
        for s, p, o, _ in ox.parse(nquads, ox.RdfFormat.N_QUADS)
    ]

    def ours():
        to_nquads(file)

    work = f"{name} to N-Quads"
    first, second = side_by_side(ours, lambda: etree.parse(file), rounds=101)
    report(f"{work} ({len(statements):,} quads)", first, "lxml's parse", second)
    # rdflib leaves cycles behind, and whoever ran next would pay for collecting them.
    plain = partial(plain_script, file, statements)
    first, second = side_by_side(ours, plain, rounds=41, between=gc.collect)
    report(work, first, "lxml and rdflib", second, faster=5)
    first, second = side_by_side(lambda: to_maiml(nquads), ours, rounds=41)
    report(f"{name}'s N-Quads to MaiML", first, work, second, at_most=3)


def _ten_times(file):
    large = file.with_name("large.maiml")
    lists = re.compile(rb"(?:<value>[^<]*</value>\s*){100,}")
    large.write_bytes(lists.sub(lambda values: values[0] * 10, file.read_bytes()))
    times = large.stat().st_size / file.stat().st_size
    work = f"{times:.1f} times GC-MS to N-Quads"
    first, second = side_by_side(lambda: to_nquads(large), lambda: to_nquads(file), rounds=5)
    report(work, first, "GC-MS", second)
    first, second = (run(*COMMAND, "to-rdf", each).peak_bytes for each in (large, file))
    report(f"{work}, peak memory", first, "GC-MS", second, unit="bytes")


def _start_up():
    def command(*arguments):
        return lambda: subprocess.run(arguments, check=True, stdout=subprocess.DEVNULL)

    helped, converted, imported = side_by_side(
        command(*COMMAND, "--help"),
        command(*COMMAND, "to-rdf", EXAMPLES / "lake" / "aoba-steel.maiml"),
        command(sys.executable, "-c", "import rdflib"),
        rounds=11,
    )
    report("`--help`", helped, "`import rdflib`", imported, at_most=1.5)
    report("`to-rdf` of a small file", converted, "`import rdflib`", imported, at_most=3)
