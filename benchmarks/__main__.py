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
    "--files", type=int, default=1000, help="the lake's size; 0 leaves the lake out"
)
arguments = parser.parse_args()
if not (arguments.data / "maiml" / "XRF.maiml.zip").is_file():
    parser.error(f"{arguments.data} lacks maiml/XRF.maiml.zip; name the real files with --data")

print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
print("| Work | Takes | Beside | Takes | Ratio | Target |\n| --- | --: | --- | --: | --: | --- |")
with tempfile.TemporaryDirectory() as scratch:
    conversion.measure(arguments.data, Path(scratch))
    growth.measure(Path(scratch))
    if arguments.files:
        lakes.measure(arguments.data, Path(scratch), max(arguments.files, 100))
