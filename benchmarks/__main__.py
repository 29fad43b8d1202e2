"""Measure each piece of work beside its yardstick, in one run, and print a Markdown table."""

import argparse
import os
import platform
import tempfile
from pathlib import Path

from benchmarks import conversion, growth, lakes
from benchmarks.corpus import ROOT

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument(
    "--data", type=Path, default=ROOT.parent / "shared" / "data", help="the real files"
)
parser.add_argument(
    "--files", type=int, default=1000, help="the lake's size; the other two are 5 and 10 times that"
)
parser.add_argument(
    "--only",
    choices=["conversion", "growth", "lake", "small", "tenfold"],
    action="append",
    help="measure only this part; may repeat",
)
arguments = parser.parse_args()
if not (arguments.data / "maiml" / "XRF.maiml.zip").is_file():
    parser.error(f"{arguments.data} lacks maiml/XRF.maiml.zip; name the real files with --data")

print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
print("| Work | Takes | Beside | Takes | Ratio | Target |\n| --- | --: | --- | --: | --: | --- |")
count = max(arguments.files, 100)
parts = {
    "conversion": lambda scratch: conversion.measure(arguments.data, scratch),
    "growth": growth.measure,
    "lake": lambda scratch: lakes.measure(arguments.data, scratch, count),
    "small": lambda scratch: lakes.measure_small_files(arguments.data, scratch, 5 * count),
    "tenfold": lambda scratch: lakes.measure_tenfold(arguments.data, scratch, count),
}
for name in arguments.only or list(parts)[: None if arguments.files else 2]:
    with tempfile.TemporaryDirectory() as scratch:
        parts[name](Path(scratch))
