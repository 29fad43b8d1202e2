"""BaseX, the XML database that a lab would otherwise use. Its own clock leaves out Java's start."""

import os
import re
import shutil
import subprocess

from benchmarks.corpus import VENDORS

_VOLTAGES, _CURRENTS, _NAMES = (
    ", ".join(f"'{word}'" for word in words) for words in zip(*VENDORS.values(), strict=True)
)
# Like the lxml scan, it is told each vendor's keys and applies no defaults.
_TABLE = f"""
for $root in db:open('lab')/*:maiml
let $document := $root/*:document
let $time := max($root/*:eventLog//*:property[@key = 'time:timestamp']/*:value/string())
for $run in $root/*:data/*:results
let $own := $run/*/*:property
return string-join((
  db:path($root), $run/@id, $document/*:vendor[1]/*:name, $document/*:instrument[1]/*:name, $time,
  $run/*:material/*:uuid, $run//*:property[@key = ({_NAMES})]/*:value,
  $own[@key = ({_VOLTAGES})]/*:value, $own[@key = ({_CURRENTS})]/*:value), ',')"""


class BaseX:
    def __init__(self, folder):
        self.folder = folder

    @staticmethod
    def is_installed():
        return bool(shutil.which("basex"))

    def load(self, files):
        """Seconds."""
        printed = self._run("-v", "-cSET CREATEFILTER *.maiml", f"-cCREATE DB lab {files}")
        return float(re.search(r"created in ([\d.]+) ms", printed)[1]) / 1000

    def table(self):
        """Its rows, and the mean seconds of ten runs, after ten that warm Java up."""
        printed = self._run("-V", "-r10", "-q", _TABLE, "-q", _TABLE)
        rows = {line for line in printed.splitlines() if ".maiml," in line}
        return rows, float(re.findall(r"Total Time: ([\d.]+) ms", printed)[-1]) / 1000

    def _run(self, *arguments):
        options = f"-Dorg.basex.path={self.folder} -Dfile.encoding=UTF-8"
        return subprocess.run(
            ["basex", *arguments],
            env=os.environ | {"JAVA_ARGS": options, "LC_ALL": "C.UTF-8"},
            check=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        ).stdout
