import re
from collections import Counter
from pathlib import Path

import pytest

from maiml_rdf import Lake
from maiml_rdf.terms.thesaurus import contents_of
from maiml_rdf.units.spellings import find_unit

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def examples():
    return EXAMPLES / "lake"


@pytest.fixture
def steel(examples):
    return (examples / "aoba-steel.maiml").read_text(encoding="utf-8")


@pytest.fixture
def lake_of(tmp_path):
    """A lake of paths and of XML texts, under the examples' thesaurus."""
    lakes = []

    def make(*sources):
        paths = []
        for number, source in enumerate(sources):
            if isinstance(source, str):
                paths.append(tmp_path / f"source{len(lakes)}-{number}.maiml")
                paths[-1].write_bytes(source.encode())
            else:
                paths.append(source)
        lakes.append(Lake(thesaurus=EXAMPLES / "thesaurus"))
        assert not lakes[-1].ingest(paths).refused
        return lakes[-1]

    yield make
    for lake in lakes:
        lake.close()


def _comparable(value, si):
    """Whatever its unit, and without the prefixes that merging gives to ids and names."""
    return re.sub(r"^(s\d+_|vendor_\w+:)+", "", str(value)) if si is None else f"{float(si):.12g}"


@pytest.fixture
def in_force():
    """Every value in force and every default, by its holder's UUID and its term or concept."""

    def values(lake, *, by_meaning=False):
        contents = contents_of(lake.thesaurus)
        nested = "SELECT ?p ?q ?key { ?q maiml:property|maiml:content ?p ; maiml:key ?key }"
        above = {p: (q, str(key)) for p, q, key in lake.query(nested)}

        def parents(p):
            return (above[p][1], *parents(above[p][0])) if p in above else ()

        def meant(p, term, value, si):
            senses = contents.senses(str(term), parents(p)) if by_meaning else ()
            if senses and senses[0].unit and value is not None and " " not in value:
                si = float(value) * find_unit(senses[0].unit).factor
            return senses[0].concept if senses else str(term), _comparable(value, si)

        rows = lake.query(
            """SELECT ?uuid ?p ?term ?value ?si { GRAPH ?g {
              { ?holder maiml:effective ?p }
              UNION { ?holder a maiml:ConditionTemplate ; maiml:property ?p }
              ?holder maiml:uuid ?uuid . ?p maiml:key ?term
              OPTIONAL { ?p maiml:value ?value } OPTIONAL { ?p maiml:siValue ?si }
            } }"""
        )
        found = Counter((uuid, *meant(*rest)) for uuid, *rest in rows)
        assert found
        return found

    return values


@pytest.fixture
def with_setting(steel):
    """The example with more containers in its condition."""
    mark = '<property xsi:type="intType" key="aoba:Mag">'
    return lambda xml: steel.replace(mark, xml + mark)
