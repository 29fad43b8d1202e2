"""Timing pairs of work, and reporting each ratio against its target."""

import os
import statistics
import subprocess
import sys
import time
from typing import NamedTuple

COMMAND = (sys.executable, "-m", "maiml_rdf")


class Run(NamedTuple):
    seconds: float
    peak_bytes: int
    """Of the largest of its processes."""


def side_by_side(*works, rounds, between=lambda: None, clock=time.perf_counter):
    """The median seconds of each work. They take turns, so that noise falls on all alike."""
    times = [[] for _ in works]
    for _ in range(rounds + 1):
        for work, taken in zip(works, times, strict=True):
            between()
            start = clock()
            work()
            taken.append(clock() - start)
    return [statistics.median(taken[1:]) for taken in times]


def run(*arguments):
    # A child's peak starts from its parent's size, so a small process stands between.
    launcher = """if True:
        import resource, subprocess, sys, time
        start = time.perf_counter()
        done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        if done.returncode:
            sys.exit(done.stderr.decode())
        print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
    """
    printed = subprocess.check_output(
        [sys.executable, "-S", "-c", launcher, *map(os.fspath, arguments)]
    )
    seconds, peak = printed.split()
    return Run(float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024))


def report(work, ours, beside, theirs, *, at_most=None, faster=None, unit="s"):
    """Print one row of a Markdown table."""
    if faster:
        ratio, target, is_met = (
            f"{theirs / ours:.3g} times faster",
            f"≥ {faster}",
            theirs / ours >= faster,
        )
    else:
        ratio, is_met = f"{ours / theirs:.3g}", at_most is None or ours / theirs <= at_most
        target = f"≤ {at_most:g}" if at_most else ""
    cells = (
        work,
        _amount(ours, unit),
        beside,
        _amount(theirs, unit),
        ratio,
        target + ("" if is_met else ", **missed**"),
    )
    print(f"| {' | '.join(cells)} |", flush=True)


def _amount(number, unit):
    if unit == "bytes":
        return f"{number / 1e6:,.0f} MB"
    return f"{number * 1e3:.3g} ms" if number < 0.9995 else f"{number:.3g} s"
