"""Validation against plain pySHACL with the same shapes, on one file.

    python benchmarks/validation.py ../shared/data/maiml/XRF.maiml.zip

Ours is timed from the file to the findings. The other engines are given the graph ready made.
pyshifty is timed too if it is installed.
"""

import argparse
import importlib.util
import sys
import time

import pyshacl
import rdflib

import maiml_rdf
from maiml_rdf.base.files import SHAPES

TARGET = 10


def fastest(work, rounds):
    """The least processor time that ``work`` took, and what it gave."""
    times = []
    for _ in range(rounds):
        start = time.process_time()
        outcome = work()
        times.append(time.process_time() - start)
    return min(times), outcome


def results_in(report):
    return len(list(report.objects(None, rdflib.SH.result)))


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("file")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    data, shapes = maiml_rdf.to_rdf(arguments.file), rdflib.Graph()
    for path in sorted(SHAPES.glob("*.ttl")):
        shapes.parse(path)

    ours, report = fastest(lambda: maiml_rdf.validate(arguments.file), arguments.rounds)
    rows = {"maiml_rdf.validate": (ours, results_in(report.to_graph()))}
    plain, outcome = fastest(lambda: pyshacl.validate(data, shacl_graph=shapes), arguments.rounds)
    rows["plain pySHACL"] = plain, results_in(outcome[1])
    if importlib.util.find_spec("shifty"):
        import shifty

        texts = [graph.serialize(format="turtle") for graph in (data, shapes)]
        seconds, outcome = fastest(lambda: shifty.validate(*texts), arguments.rounds)
        rows["pyshifty"] = seconds, results_in(outcome[1])

    print(f"{arguments.file}: {len(data):,} triples, best of {arguments.rounds}")
    for name, (seconds, results) in rows.items():
        print(f"{name:20}{seconds * 1000:8,.0f} ms{plain / seconds:7.1f} x{results:7,} results")
    if plain / ours < TARGET:
        sys.exit(f"the target is {TARGET} times as fast as plain pySHACL")


if __name__ == "__main__":
    main()
