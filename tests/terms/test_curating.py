"""Decisions that say more than a match, and the rest of a curator's job."""

import warnings
from dataclasses import replace

import pytest

from maiml_rdf import ConflictError, InputError, Lake, MaimlWarning, Sense, Term, Thesaurus
from maiml_rdf.base.namespaces import CONCEPT as MC
from maiml_rdf.base.namespaces import VALUE as MV
from maiml_rdf.terms.curies import LAB
from maiml_rdf.terms.thesaurus import LakeThesaurus, contents_of
from tests.documents import EXAMPLES
from tests.terms.vendors import ALDER, BIRCH, CEDAR, STAGE, TUBE, means, own_rows, write_rows


def queue(thesaurus):
    return {term.name for term in thesaurus.terms(unmapped=True)}


def test_a_generic_key_is_checked_and_queued_parent_by_parent(cedar):
    with pytest.raises(ConflictError, match="given in mm under cedar:Stage"):
        cedar.map("Value", "TubeVoltage")
    with pytest.raises(ConflictError, match="given in mm"):
        cedar.map("Value", "TubeVoltage", under="Stage")
    cedar.map("Value", "TubeVoltage", under="Tube")
    assert "Value" in queue(cedar)
    with pytest.raises(ConflictError, match="two ways under cedar:Tube"):
        cedar.map("Value", "AcceleratingVoltage", under="Tube")
    cedar.map("Value", "StageZ", under="Stage")
    [term] = cedar.terms("cedar:Value")
    assert [n.senses for n in term.nestings] == [
        (Sense(MC + "TubeVoltage"),),
        (Sense(MC + "StageZ"),),
    ]
    assert (term.means, "Value" in queue(cedar)) == ((), False)
    assert [row.under for row in cedar.unmap("Value", under="Stage")] == [STAGE]
    assert contents_of(cedar).senses(term.iri, (TUBE,))


def test_a_rejection_under_a_parent_makes_room_for_a_plain_mapping(cedar):
    cedar.reject("Value", "TubeVoltage", under="Stage")
    cedar.map("Value", "TubeVoltage")
    assert (cedar.check(), "Value" in queue(cedar)) == ([], False)


def test_a_curators_unit_overrules_the_files_and_is_checked_itself(cedar):
    cedar.map("Gap", "TubeVoltage", unit="kV")
    with pytest.raises(ConflictError, match="unit mm, but mc:LiveTime is Time"):
        cedar.map("Bare", "LiveTime", unit="mm")
    with pytest.raises(ConflictError, match="cannot be read in two ways"):
        cedar.map("Gap", "WorkingDistance")
    cedar.map("Draw", "ProbeCurrent", unit="nA")
    assert cedar.terms(unknown_units=True) == []


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("Bare", "LiveTime"), {"unit": "smidgen"}, "no known unit"),
        (("Bare", "LiveTime", "close"), {"unit": "s"}, "only with an exact match"),
        (("Bare", "Gap"), {"unit": "mm"}, "only with an exact match to a concept"),
        (("Bare", "MassFraction"), {"about": "mv:Nonesuch"}, "not an element or a compound"),
        (("Value", "TubeVoltage"), {"under": "Nonesuch"}, "no such term"),
    ],
)
def test_a_doubtful_condition_is_refused(cedar, arguments, options, message):
    with pytest.raises(InputError, match=message):
        cedar.map(*arguments, **options)
    assert own_rows(cedar) == set()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("Draw", "TubeVoltage"), "nanoamp is not known"),
        (("Gap", "TubeVoltage", "close"), "given in mm, but mc:TubeVoltage is Voltage"),
        (("Bare", "LiveTime"), "no unit"),
    ],
)
def test_what_cannot_be_checked_is_said(cedar, arguments, message):
    with pytest.warns(MaimlWarning, match=message):
        cedar.map(*arguments)


def test_only_a_file_with_such_rows_is_of_format_2(cedar):
    path = cedar.folder / "mappings.sssom.tsv"
    cedar.map("HV", "TubeVoltage")
    cedar.skip("Bare")
    assert "maiml_rdf_format=1" in path.read_text()
    cedar.map("Value", "TubeVoltage", under="Tube")
    assert "maiml_rdf_format=2" in path.read_text()
    assert "cedar:Value\tskos:" not in path.read_text()
    cedar.undo()
    assert "maiml_rdf_format=1" in path.read_text()


def test_codes_stand_for_values_of_the_terms_concept_or_for_techniques(cedar):
    assert cedar.map_value("Bare", "7", "XRF").target == MC + "XRayFluorescence"
    cedar.map("Gas", "CarrierGas")
    cedar.map_value("Gas", "2", "helium")
    assert cedar.map_value("Gas", "2.0", "nitrogen").target == MV + "N2"
    with pytest.raises(InputError, match="among the gases"):
        cedar.map_value("Gas", "1", "Kα")
    assert contents_of(cedar).values.find(MC + "CarrierGas", CEDAR + "Gas", "2").name == "N2"
    cedar.reject("Gas", "air", value="AIR")
    assert contents_of(cedar).values.find(MC + "CarrierGas", CEDAR + "Gas", "AIR") is None
    assert [row.text for row in cedar.unmap("Gas", value="2")] == ["2"]


def test_a_name_or_a_run_is_a_term_but_no_key(cedar):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        cedar.map("Scan7", "X-ray fluorescence")
        cedar.reject("urn:uuid:00000000-0000-4000-8000-000000000001", "XRF")
    assert means(cedar, CEDAR + "Scan7") == {"XRayFluorescence"}
    assert cedar.terms("Scan7") == []


def test_skipping_empties_the_queue_and_answers_no_query(thesaurus):
    thesaurus.map("HV", "Volts")
    assert {"HV", "Volts"} <= queue(thesaurus)
    thesaurus.map("Volts", "TubeVoltage")
    thesaurus.map("Gap", "WorkingDistance", "close")
    with pytest.raises(InputError, match="means mc:TubeVoltage"):
        thesaurus.skip("HV")
    thesaurus.skip(*(term.iri for term in thesaurus.terms(unmapped=True)))
    assert (queue(thesaurus), thesaurus.suggest()) == (set(), [])
    assert [(c.exact, c.other, c.unmapped) for c in thesaurus.coverage()] == [(1, 3, 0)] * 2
    thesaurus.map("加速電圧", "AcceleratingVoltage")
    assert not thesaurus.terms("加速電圧")[0].skipped


def test_accepting_takes_no_two_keys_of_one_record_for_one_concept(tmp_path):
    def key(namespace, name, unit, *siblings):
        beside = frozenset(namespace + each for each in siblings)
        return Term(namespace + name, (namespace,), units=(unit,), siblings=beside)

    terms = [
        key(ALDER, "WorkingDistance", "mm", "working_distance"),
        key(ALDER, "working_distance", "mm", "WorkingDistance"),
        key(ALDER, "AcceleratingVoltage", "kV", "HT"),
        key(ALDER, "HT", "kV", "AcceleratingVoltage"),
        key(BIRCH, "WorkingDistance", "mm"),
    ]
    thesaurus = LakeThesaurus(tmp_path, lambda detailed: terms)
    thesaurus.map("HT", "AcceleratingVoltage")
    before = own_rows(thesaurus)
    planned = thesaurus.accept(min_confidence=0.5, dry_run=True)
    assert [row.term for row in planned.mappings] == [BIRCH + "WorkingDistance"]
    assert (len(planned.passed_over), own_rows(thesaurus)) == (3, before)
    assert thesaurus.accept(min_confidence=0.5, only=[]).mappings == []
    assert thesaurus.accept(min_confidence=0.5) == planned
    assert means(thesaurus, BIRCH + "WorkingDistance") == {"WorkingDistance"}


def test_editing_a_concept_keeps_what_an_editor_wrote(thesaurus):
    thesaurus.folder.mkdir()
    path = thesaurus.folder / "ours.ttl"
    path.write_text(
        "# Agreed in March.\nPREFIX s: <http://www.w3.org/2004/02/skos/core#>\n"
        '<#Soak> a s:Concept ; # see the manual, p. 3\n s:prefLabel "soak. #1"@en, "浸漬"@ja ;\n'
        '  s:note """Two\nlines.""" ; s:altLabel \'dip\' ; s:member [ s:notation 1.5 ] .\n\n'
        "# Keep.\n<#Rinse>   a   s:Concept.\n",
        encoding="utf-8",
    )
    before = thesaurus.concept("Soak")
    edited = thesaurus.edit_concept(
        "Soak", label="soak time", add_labels=["steep"], remove_labels=["dip"], quantity_kind="Time"
    )
    assert (edited.labels, edited.other_labels) == ({"en": "soak time", "ja": "浸漬"}, ("steep",))
    assert thesaurus.concept("STEEP") == edited
    kept = [
        "# Agreed in March.",
        "# see the manual, p. 3",
        "1.5",
        "# Keep.\n<#Rinse>   a   s:Concept.",
    ]
    assert [part for part in kept if part not in path.read_text(encoding="utf-8")] == []
    thesaurus.undo()
    assert thesaurus.concept("Soak") == before


def test_an_edit_is_checked_and_a_shipped_concept_takes_only_labels(thesaurus):
    thesaurus.add_concept("PoleGap")
    thesaurus.map("Gap", "PoleGap")
    with pytest.raises(ConflictError, match="given in mm"):
        thesaurus.edit_concept("PoleGap", quantity_kind="Time")
    with pytest.raises(ConflictError, match="broader than itself"):
        thesaurus.edit_concept("PoleGap", broader="PoleGap")
    with pytest.raises(InputError, match="shipped"):
        thesaurus.edit_concept("LiveTime", label="mine")
    thesaurus.edit_concept("LiveTime", add_labels=["Zählzeit"])
    assert thesaurus.concept("zählzeit").iri == MC + "LiveTime"


def test_a_labs_concept_keeps_its_name_until_it_is_replaced(thesaurus):
    with pytest.warns(MaimlWarning, match="mc:MeasuringGap is shipped"):
        thesaurus.add_concept("MeasuringGap", other_labels=["Spalt"])
    with pytest.warns(MaimlWarning, match="read as lab:MeasuringGap"):
        assert thesaurus.map("Gap", "MeasuringGap").target == LAB + "MeasuringGap"
    thesaurus.deprecate_concept("lab:MeasuringGap", replaced_by="mc:MeasuringGap")
    assert contents_of(thesaurus).meanings[ALDER + "Gap"] == [MC + "MeasuringGap"]
    for name in "Spalt", "MeasuringGap":
        assert thesaurus.concept(name).iri == MC + "MeasuringGap"
    with pytest.raises(InputError, match="deprecated; use mc:MeasuringGap"):
        thesaurus.map("alder:Note", "lab:MeasuringGap")


def test_a_prefix_means_one_namespace_in_every_lake(tmp_path):
    one, two = (Term(f"https://acme.example/{n}/terms#Gap", ("Acme",)) for n in (1, 2))

    def lake(*terms):
        return LakeThesaurus(tmp_path / str(hash(terms)), lambda detailed: list(terms))

    curies = {term.iri: term.curie for term in lake(one, two).terms()}
    assert {term.iri: term.curie for term in lake(two, one).terms()} == curies
    for term in one, two:
        assert lake(term).map(curies[term.iri], "WorkingDistance").term == term.iri
    with pytest.raises(InputError, match="ambiguous"):
        lake(one, two).map("acme:Gap", "WorkingDistance")
    renamed = replace(two, iri=two.iri + "2")
    assert lake(one, renamed).map("acme:Gap2", "WorkingDistance").term == renamed.iri


def test_the_history_has_times_and_the_rows_of_an_editor(thesaurus):
    rows = "alder:Gap exact mc:WorkingDistance", "alder:Gap close mc:StageZ"
    write_rows(thesaurus.folder / "edited.sssom.tsv", *rows)
    thesaurus.map("HV", "TubeVoltage", author="A", comment="the manual")
    thesaurus.map("HV", "TubeVoltage", author="A", comment="the manual")
    thesaurus.add_unit("nanoamp", "nA", author="B")
    unit, mapped, *edited = thesaurus.history()
    assert (unit.author, unit.summary, len(edited)) == ("B", "nanoamp is read as nA", 2)
    assert mapped.time[10] == "T"
    assert thesaurus.history("manual") == [mapped]
    thesaurus.undo(thesaurus.history("StageZ")[0].id)
    assert means(thesaurus, ALDER + "Gap") == {"WorkingDistance"}
    assert len(own_rows(thesaurus)) == 2


def test_an_undo_that_later_decisions_rest_on_is_refused(thesaurus):
    thesaurus.add_concept("PoleGap")
    thesaurus.map("Gap", "PoleGap")
    thesaurus.map("Gap", "PoleGap", "close")
    close, exact, added = thesaurus.history()
    with pytest.raises(InputError, match=f"later decision changed it .{close.id}"):
        thesaurus.undo(exact.id)
    with pytest.raises(InputError, match="later decisions rest on it"):
        thesaurus.undo(added.id)
    thesaurus.undo(close.id)
    with pytest.raises(InputError, match="already undone"):
        thesaurus.undo(close.id)


def test_a_damaged_history_stops_no_decision(thesaurus):
    thesaurus.map("HV", "TubeVoltage")
    with (thesaurus.folder / "history.jsonl").open("ab") as file:
        file.write(b'<<<<<<< HEAD\n[1]\n\xff{"id": ')
    thesaurus.map("Gap", "WorkingDistance")
    with pytest.warns(MaimlWarning, match=r"history\.jsonl:\d"):
        assert len(Thesaurus(thesaurus.folder).history()) == 2


def test_undo_does_not_guess_which_row_from_an_editor_was_the_last(thesaurus):
    write_rows(thesaurus.folder / "mappings.sssom.tsv", "alder:HV exact mc:TubeVoltage")
    with pytest.raises(InputError, match="give its id"):
        thesaurus.undo()
    thesaurus.undo(thesaurus.history()[0].id)
    assert own_rows(thesaurus) == set()


def test_the_last_decision_is_the_last_line_whatever_the_clocks_say(thesaurus):
    thesaurus.map("HV", "TubeVoltage")
    history = thesaurus.folder / "history.jsonl"
    history.write_text(history.read_text("utf-8").replace('"time": "2', '"time": "3'), "utf-8")
    thesaurus.map("Gap", "WorkingDistance")
    assert "Gap" in thesaurus.undo().summary


def test_a_match_to_a_mistyped_term_leaves_the_term_unmapped(thesaurus):
    with pytest.warns(MaimlWarning, match="no file of the lake uses"):
        thesaurus.map("HV", "alder:Nonsense")
    assert "HV" in queue(thesaurus)


def test_a_spelling_with_two_senses_is_known_once_its_term_has_a_concept(tmp_path):
    thesaurus = LakeThesaurus(tmp_path, lambda detailed: [Term(f"{ALDER}Oven", units=("C",))])
    assert thesaurus.terms()[0].unknown_units == ("C",)
    with warnings.catch_warnings(action="error"):
        thesaurus.map("Oven", "SampleTemperature")
    assert thesaurus.terms()[0].unknown_units == ()


def test_terms_are_found_by_a_vendors_name_as_an_import_spells_it():
    with Lake() as lake:
        lake.ingest(EXAMPLES / "formats" / "steel-eds.xml")
        found = lake.thesaurus.terms("Example Instruments")
        assert found
        assert lake.thesaurus.terms("Example_Instruments") == found
