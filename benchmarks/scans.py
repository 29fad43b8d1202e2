"""The least that a user without a lake must do for an answer: parse every file.

Both scans are told each vendor's words and units, and neither applies a template's defaults.
"""

from datetime import datetime

from lxml import etree

from benchmarks.corpus import VENDORS, XRF_VENDOR

_VOLTAGES, _CURRENTS, _NAMES = map(set, zip(*VENDORS.values(), strict=True))


def high_voltages(paths):
    found = (
        (path.name, round(float(each.findtext("{*}value")) * 1000))
        for path in paths
        for each in etree.parse(path).find("{*}data").iter("{*}property")
        if each.get("key") in _VOLTAGES
    )
    return sorted(row for row in found if row[1] > 45000)


def table(paths):
    """A row for each ``results``, with the columns of `Lake.table`."""
    rows = []
    for path in paths:
        root = etree.parse(path).getroot()
        vendor = root.findtext("{*}document/{*}vendor/{*}name")
        instrument = root.findtext("{*}document/{*}instrument/{*}name")
        stamps = root.iterfind("{*}eventLog//{*}property[@key='time:timestamp']/{*}value")
        time = max((stamp.text for stamp in stamps), key=datetime.fromisoformat, default=None)
        is_original = root.findtext("{*}document/{*}vendor/{*}uuid") == XRF_VENDOR
        words = _NAMES | {"SampleName"} if is_original else _NAMES
        for results in root.iterfind("{*}data/{*}results"):
            facts = path.name, results.get("id"), vendor, instrument, time
            sample = results.findtext("{*}material/{*}uuid")
            rows.append((*facts, sample, *_cells(results, words)))
    return rows


def _cells(results, words_for_names):
    names, voltages, currents = [], [], []
    for each in results.iter("{*}property"):
        key = each.get("key")
        if key in words_for_names:
            names.append(each.findtext("{*}value"))
        elif key in _VOLTAGES or key in _CURRENTS:
            (voltages if key in _VOLTAGES else currents).append(float(each.findtext("{*}value")))
    return (
        tuple(found) if len(set(found)) > 1 else next(iter(found), None)
        for found in (names, voltages, currents)
    )
