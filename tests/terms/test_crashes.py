"""Curators who are killed, and curators who write at once."""

import random
import subprocess
import sys
import time

from maiml_rdf import Thesaurus
from tests.terms.vendors import ALDER

# The disk is slowed, so that many kills land inside a write rather than in the checks before it.
CURATOR = f"""
import os, sys, time, warnings
from maiml_rdf import Thesaurus
warnings.simplefilter("ignore")
os.fsync = lambda file, sync=os.fsync: (sync(file), time.sleep(0.03))
thesaurus = Thesaurus(sys.argv[1])
for number in range(int(sys.argv[3])):
    name = sys.argv[2] + str(number)
    thesaurus.add_concept(name)
    print("concept", name, flush=True)
    thesaurus.map("{ALDER}" + name, name)
    print("mapping", name, flush=True)
    thesaurus.add_unit(name, "kV")
    print("unit", name, flush=True)
"""


def curator(folder, prefix, rounds):
    command = [sys.executable, "-c", CURATOR, folder, prefix, str(rounds)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def recorded(folder):
    thesaurus = Thesaurus(folder)
    assert thesaurus.check() == []
    concepts = (c.iri for c in thesaurus.concepts() if "/lab#" in c.iri)
    terms = (row.term for row in thesaurus.mappings() if not row.shipped)
    return {
        *(f"concept {iri.rpartition('#')[2]}" for iri in concepts),
        *(f"mapping {iri.removeprefix(ALDER)}" for iri in terms),
        *(f"unit {spelling}" for spelling in thesaurus.unit_spellings()),
    }


def test_a_kill_loses_no_finished_decision(tmp_path):
    chance = random.Random(9)
    before = set()
    for attempt in range(8):
        with curator(tmp_path, f"Try{attempt}x", 1000) as process:
            first = process.stdout.readline()
            time.sleep(chance.uniform(0, 0.4))
            process.kill()
            finished = set((first + process.stdout.read()).split("\n")[:-1])
        after = recorded(tmp_path)
        assert finished
        assert before | finished <= after
        assert len(after - before - finished) <= 1
        before = after


def test_two_curators_lose_none_of_each_others_decisions(tmp_path):
    processes = [curator(tmp_path, prefix, 3) for prefix in ("Left", "Right")]
    finished = {line for process in processes for line in process.communicate()[0].splitlines()}
    assert len(finished) == 18
    assert recorded(tmp_path) == finished
