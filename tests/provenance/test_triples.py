import random
from collections import Counter

import pytest
from rdflib import PROV, RDF, Namespace, URIRef

from maiml_rdf import to_maiml, to_rdf, to_xes
from tests.documents import REAL_MAIML, canonical
from tests.provenance.processes import event, instance, process, results, run, uuid_for

M = Namespace("https://w3id.org/maiml-rdf/core#")


def operations(source):
    """Each as (instruction, lifecycle, started, ended, used, generated, agents), by ids."""
    graph = to_rdf(source)

    def ids(nodes):
        return " ".join(sorted(str(graph.value(node, M.id)) for node in nodes))

    def time(activity, predicate):
        return str(graph.value(activity, predicate) or "")[11:16]

    return sorted(
        (
            ids(graph.objects(activity, PROV.qualifiedAssociation / PROV.hadPlan)),
            str(graph.value(activity, M.lifecycle)),
            time(activity, PROV.startedAtTime),
            time(activity, PROV.endedAtTime),
            ids(graph.objects(activity, PROV.used)),
            ids(graph.subjects(PROV.wasGeneratedBy, activity)),
            ids(graph.objects(activity, PROV.wasAssociatedWith)),
        )
        for activity in graph.subjects(RDF.type, PROV.Activity)
    )


def courses(source):
    return [each[1:6] for each in operations(source)]


def test_the_events_of_guideline_9_12_are_one_operation():
    source = process(
        run(1),
        event("schedule", "r1", time="08:00", names="sample1"),
        event("start", "r1", time="09:00"),
        event("complete", "r1", time="10:00"),
    )
    assert operations(source) == [
        ("measure", "complete", "09:00", "10:00", "sample1", "data1", "machine software")
    ]


@pytest.mark.parametrize(
    "events",
    [[], ["schedule"], ["schedule", "assign", "withdraw"], ["autoskip"], ["schedule", "pi_abort"]],
)
def test_what_was_never_begun_did_not_happen(events):
    assert operations(process(run(1), *(event(each, "r1") for each in events))) == []


@pytest.mark.parametrize(("last", "ended"), [("ate_abort", "10:00"), ("suspend", "")])
def test_only_a_completed_operation_generates(last, ended):
    source = process(run(1), event("start", "r1", time="09:00"), event(last, "r1", time="10:00"))
    assert courses(source) == [(last, "09:00", ended, "sample1", "")]


def test_a_start_that_cites_nothing_belongs_to_the_next_ending():
    source = process(
        run(1) + run(2),
        event("start", time="09:00"),
        event("complete", "r1", time="10:00"),
        event("start", time="11:00"),
        event("complete", "r2", time="12:00"),
        event("start", time="13:00"),
    )
    assert courses(source) == [
        ("complete", "09:00", "10:00", "sample1", "data1"),
        ("complete", "11:00", "12:00", "sample2", "data2"),
        ("start", "13:00", "", "", ""),
    ]


def test_runs_are_told_apart_by_concept_instance_in_any_order_of_events():
    events = [
        *(event("start", time=f"0{n}:00", names=f"run{n}") for n in (1, 2, 3)),
        *(event("complete", f"r{n}", time=f"1{n}:00", names=f"run{n}") for n in (1, 2, 3)),
    ]
    expected = [("complete", f"0{n}:00", f"1{n}:00", f"sample{n}", f"data{n}") for n in (1, 2, 3)]
    shuffle = random.Random(1).shuffle
    for _ in range(10):
        shuffle(events)
        assert courses(process(run(1) + run(2) + run(3), *events)) == expected


def test_results_are_found_by_a_named_instance_or_by_being_the_only_ones():
    named = process(run(1) + run(2), event("complete", names="data2"))
    assert courses(named) == [("complete", "", "", "sample2", "data2")]
    assert courses(process(run(1), event(None))) == [("complete", "", "", "sample1", "data1")]
    assert courses(process(run(1) + run(2), event("complete"))) == [("complete", "", "", "", "")]


def test_a_named_sample_leads_to_the_results_of_the_right_operation():
    made = results("r0", instance("material", "made", "sample", same_as="sample1"))
    source = process(
        made + run(1) + results("r2", instance("result", "data2", "data")),
        event("complete", names="sample1", instruction="prepare"),
        event("start", time="09:00", names="sample1"),
        event("complete", "r1", time="10:00"),
    )
    # Both stand at the place that `prepare` fills, so neither can be chosen for it.
    assert courses(source) == [
        ("complete", "09:00", "10:00", "sample1", "data1"),
        ("complete", "", "", "", ""),
    ]
    uncopied = process(
        made + results("r2", instance("result", "data2", "data")),
        event("start", time="09:00", names="sample1"),
        event("complete", "r2", time="10:00"),
    )
    assert courses(uncopied) == [("complete", "09:00", "10:00", "made", "data2")]


def test_the_net_divides_shared_results_between_operations():
    shared = run(1).replace("<result ", instance("material", "bar", "stock") + "<result ")
    source = process(
        shared, event("complete", "r1", instruction="prepare"), event("complete", "r1")
    )
    assert [each[:1] + each[4:6] for each in operations(source)] == [
        ("measure", "sample1", "data1"),
        ("prepare", "bar", "sample1"),
    ]


def test_a_sample_that_comes_out_again_was_not_made_there():
    source = process(run(1), event("complete", "r1"), arcs='<arc source="t2" target="sample"/>')
    assert courses(source) == [("complete", "", "", "sample1", "data1")]


def test_the_nearest_owner_counts_and_one_of_several_is_never_guessed():
    def agents(**places):
        own = places.pop("inside", "")
        return operations(process(run(1), event("complete", "r1", inside=own), **places))[0][6]

    ann, bo = '<ownerRef ref="ann"/>', '<ownerRef ref="bo"/>'
    assert agents(inside=ann, in_trace=bo) == "ann machine software"
    assert agents(in_trace=bo, in_log=ann) == "bo machine software"
    assert agents(in_log=ann) == "ann machine software"
    assert agents(inside='<ownerRef ref="sample1"/>') == "machine software"


def test_xes_keys_are_known_by_their_namespace():
    source = process(run(1), event("ate_abort", "r1", time="10:00"))
    declared = b'xmlns:lc="http://www.xes-standard.org/lifecycle.xesext#" version='
    source = source.replace(b"version=", declared).replace(b'"lifecycle:', b'"lc:')
    assert courses(source) == [("ate_abort", "", "10:00", "sample1", "")]


def test_a_time_that_is_none_is_left_out():
    source = process(run(1), event("complete", "r1", time="2025-02-30T10:00:00Z"))
    assert courses(source) == [("complete", "", "", "sample1", "data1")]


def test_links_between_files_and_copies():
    links = "".join(f"<{tag}><uuid>{uuid_for(tag)}</uuid></{tag}>" for tag in ("chain", "parent"))
    copy = instance("result", "copy", "data", inside='<instanceRef ref="data1"/>')
    graph = to_rdf(process(run(1) + results("r2", copy), links=links))
    node = {str(name): subject for subject, name in graph.subject_objects(M.id)}
    assert set(graph.subject_objects(PROV.wasDerivedFrom)) == {
        (node["document"], URIRef(f"urn:uuid:{uuid_for('chain')}")),
        (node["copy"], node["data1"]),
    }
    assert graph.value(node["document"], PROV.wasRevisionOf).endswith(uuid_for("parent"))


def test_provenance_is_never_read_back():
    source = process(run(1), event("complete", "r1"))
    graph = to_rdf(source)
    graph.remove((None, PROV.used, None))
    assert canonical(to_maiml(graph)) == canonical(source)


@pytest.mark.parametrize("name", REAL_MAIML)
def test_every_subject_is_of_the_file_and_nothing_is_generated_twice(real_data, name):
    graph = to_rdf(real_data / "maiml" / name)
    subjects = {subject for subject, predicate, _ in graph if predicate.startswith(str(PROV))}
    assert all(subject.startswith(f"{graph.identifier}#") for subject in subjects)
    assert set(Counter(graph.subjects(PROV.wasGeneratedBy)).values()) <= {1}


def test_gc_ms_was_measured_and_then_analysed(real_data):
    analysis, measurement = operations(real_data / "maiml" / "GC-MS.maiml.zip")
    assert measurement[3:5] == ("00:48", "material_gcmsSample")
    assert measurement[6] == "creator_gcmsMeasurementData instrument_gcms owner_gcmsMeasurementData"
    assert analysis[5].split() == [
        f"result_gcms{name}" for name in ("CompoundResultsTable", "PeakTable", "RawDataFile")
    ]


def test_only_one_of_the_three_xrf_instructions_has_an_event(real_data):
    (only,) = operations(real_data / "maiml" / "XRF.maiml.zip")
    assert only[0] == "instruction_xrfSpectrumAnalysis"
    assert len(only[5].split()) == 4
    assert "Attachment" not in only[5]


ENCRYPTED = '<EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#"/>'
STATE = '<property xsi:type="stringType" key="lifecycle:transition">{}</property>'


@pytest.mark.parametrize(
    "inside",
    [
        *(ENCRYPTED, STATE.format(ENCRYPTED), STATE.format("<value/>"), STATE.format("ate_abort")),
        STATE.format("<value>complete</value>") + STATE.format("<value>ate_abort</value>"),
        STATE.format("<value>ate_abort</value>").replace("transition", "transiton"),
    ],
)
def test_a_state_that_cannot_be_read_is_unknown(inside):
    last = event(None, "r1", time="10:00", inside=inside)
    source = process(run(1), event("start", time="09:00"), last)
    assert courses(source) == [("unknown", "09:00", "", "sample1", "")]
    assert to_xes(source).count(b'"lifecycle:transition" value="unknown"') == 1


def test_the_default_state_of_a_log_counts():
    default = f'<global scope="event">{STATE.format("<value>schedule</value>")}</global>'
    assert operations(process(run(1), event(None, "r1"), in_log=default)) == []


ABORTED = [event("start", "r1", time="08:00"), event("ate_abort", "r1", time="08:05")]
REPEATED = [event("start", "r1", time="15:00"), event("complete", "r1", time="15:10")]


@pytest.mark.parametrize(
    "source",
    [
        process(run(1), *ABORTED, in_log=f'<trace ref="program">{"".join(REPEATED)}</trace>'),
        process(run(1), *ABORTED, *REPEATED),
        process(run(1), *reversed(ABORTED + REPEATED)),
    ],
    ids=["two traces", "one trace", "latest first"],
)
def test_a_retry_does_not_hide_an_abort(source):
    assert courses(source) == [
        ("ate_abort", "08:00", "08:05", "sample1", ""),
        ("complete", "15:00", "15:10", "sample1", "data1"),
    ]


def test_an_unfinished_retry_and_a_repeated_ending():
    assert [each[0] for each in courses(process(run(1), *ABORTED, REPEATED[0]))] == [
        "ate_abort",
        "start",
    ]
    assert len(courses(process(run(1), *REPEATED, REPEATED[1]))) == 1
    assert len(courses(process(run(1), *ABORTED, event("pi_abort", "r1", time="08:06")))) == 1
