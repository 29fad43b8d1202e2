"""Reading tables in tests, and checking one against the query that it shows."""

from tests.documents import prop

FACTS = ["file", "results", "vendor", "instrument", "time", "sample"]


def values(table):
    return [row[len(FACTS) :] for row in table.rows]


def cells(table, *headings):
    return [tuple(row[heading] for heading in headings) for row in table]


def group(key, *inside):
    return prop(key, None, "propertyList", "".join(inside))


def uncertainty(*arguments, **attributes):
    return prop(*arguments, **attributes).replace("property", "uncertainty")


def pieces(cell):
    """Distinct values as text, less the last digits, where SPARQL's arithmetic rounds."""
    texts = map(str, cell if isinstance(cell, tuple) else () if cell is None else [cell])
    found = set()
    for text in (
        piece for each in texts for piece in each.split("; ") if piece not in ("", "None")
    ):
        try:
            found.add(f"{float(text):.12g}")
        except ValueError:
            found.add(text)
    return sorted(found)


def assert_query_agrees(lake, columns, **options):
    table = lake.table(columns, **options)
    facts = ["sample", "file"] if options.get("by_sample") else ["file", "results"]
    shown = [name for name in table.columns[len(FACTS) :] if "(not converted)" not in name]
    answer = list(lake.query(table.sparql))
    if options.get("long"):
        expected = cells(table, facts[0], "value")
        answer = [(row[0], row["value"]) for row in answer]
    else:
        expected = cells(table, *facts, *shown)
    assert expected
    assert sorted([*map(pieces, row)] for row in answer) == sorted(
        [*map(pieces, row)] for row in expected
    )
