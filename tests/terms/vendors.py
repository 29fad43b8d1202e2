"""Two made-up vendors' terms, and ways to ask a thesaurus about them."""

from maiml_rdf.base.namespaces import CONCEPT, MAIML
from maiml_rdf.terms.mappings import claim_of
from maiml_rdf.terms.thesaurus import contents_of, triples_of
from maiml_rdf.terms.usage import Nesting, Term

ALDER, BIRCH = "https://alder.example/#", "https://birch.example/#"
INVENTORY = [
    Term(f"{ALDER}HV", ("Alder",), units=("kV",)),
    Term(f"{ALDER}Gap", ("Alder",), units=("mm",)),
    Term(f"{ALDER}Level", ("Alder",), units=("mol%",)),
    Term(f"{ALDER}Note", ("Alder",)),
    Term(f"{BIRCH}Note", ("Birch",)),
    Term(f"{BIRCH}Volts", ("Birch",), units=("V",)),
    Term(f"{BIRCH}Draw", ("Birch",), units=("nanoamp",)),
    Term(f"{BIRCH}加速電圧", ("Birch",), units=("kV",)),
]
CEDAR = "https://cedar.example/#"
TUBE, STAGE = f"{CEDAR}Tube", f"{CEDAR}Stage"
GENERIC = [
    Term(TUBE, ("Cedar",)),
    Term(STAGE, ("Cedar",)),
    Term(
        f"{CEDAR}Value",
        ("Cedar",),
        units=("kV", "mm"),
        nestings=(Nesting((TUBE,), ("kV",)), Nesting((STAGE,), ("mm",))),
    ),
    Term(f"{CEDAR}Bare", ("Cedar",)),
    Term(f"{CEDAR}Gas", ("Cedar",), examples=("1", "2")),
    Term(f"{CEDAR}Scan7", ("Cedar",), is_name=True),
]
HEADER = f"""#curie_map:
#  alder: {ALDER}
#  birch: {BIRCH}
#  mc: {CONCEPT}
subject_id\tpredicate_id\tobject_id\tpredicate_modifier
"""


def means(thesaurus, term):
    return {
        triple.object.value.rpartition("#")[2]
        for triple in triples_of(thesaurus)
        if triple.subject.value == term and triple.predicate.value == f"{MAIML}means"
    }


def own_rows(thesaurus):
    return {
        (claim_of(row), row.rejected, row.under, row.unit, row.about, row.text)
        for row in contents_of(thesaurus).all_rows
        if not row.shipped
    }


def write_rows(path, *rows):
    """As an editor would, from rows such as ``alder:HV exact mc:TubeVoltage Not``."""
    lines = (
        "\t".join((term, f"skos:{match}Match", target, *modifier)) + "\n"
        for term, match, target, *modifier in map(str.split, rows)
    )
    path.parent.mkdir(exist_ok=True)
    path.write_text(HEADER + "".join(lines), encoding="utf-8")
    return path
