"""The exports are read by PM4Py, which shares no code with them."""

from datetime import UTC, datetime

import pytest
from lxml import etree

from maiml_rdf import InputError, MaimlWarning, to_pnml, to_xes
from tests.documents import EXAMPLES, prop
from tests.provenance.processes import event, process, run

pm4py = pytest.importorskip("pm4py")
pytestmark = pytest.mark.filterwarnings("ignore:::pm4py")

LAB_A = EXAMPLES / "provenance" / "lab-a-imaging.maiml"


@pytest.fixture
def read_net(tmp_path):
    def read(source):
        (tmp_path / "net.pnml").write_bytes(to_pnml(source))
        return pm4py.read_pnml(str(tmp_path / "net.pnml"), auto_guess_final_marking=True)

    return read


@pytest.fixture
def read_log(tmp_path):
    def read(source):
        (tmp_path / "log.xes").write_bytes(to_xes(source))
        return pm4py.read_xes(str(tmp_path / "log.xes"), "iterparse", return_legacy_log_object=True)

    return read


def test_the_net_has_its_arcs_names_and_marking(read_net):
    net, marking, _ = read_net(LAB_A)
    assert {(arc.source.name, arc.target.name) for arc in net.arcs} == {
        *(("received", "coat"), ("coat", "coated"), ("coated", "observe")),
        *(("beam", "observe"), ("observe", "grains")),
    }
    assert {each.label for each in net.transitions} == {"Coat", "Observe"}
    assert {place.name for place in marking} == {"received", "beam"}


def test_the_log_says_who_did_what_and_when(read_log):
    (trace,) = read_log(LAB_A)
    assert [
        (e["concept:name"], e["lifecycle:transition"], e.get("org:resource")) for e in trace
    ] == [
        *(("Coat", "start", None), ("Coat", "complete", "LabA")),
        *(("Observe", "start", None), ("Observe", "complete", "LabA")),
    ]
    assert trace[0]["time:timestamp"] == datetime(2025, 7, 8, 1, tzinfo=UTC)


def test_the_log_replays_on_the_net(read_net, read_log):
    log = pm4py.filter_event_attribute_values(
        read_log(LAB_A), "lifecycle:transition", ["complete"], level="event"
    )
    (replay,) = pm4py.conformance_diagnostics_token_based_replay(log, *read_net(LAB_A))
    assert [each.label for each in replay["activated_transitions"]] == ["Coat", "Observe"]
    assert replay["trace_is_fit"]


@pytest.mark.parametrize(
    ("name", "size", "events"),
    [
        ("maiml/XRF.maiml.zip", (7, 3, 16), [1]),
        ("maiml/GC-MS.maiml.zip", (6, 2, 8), [1, 1]),
        ("maiml/sem_irregular.maiml", (10, 1, 4), [1]),
        ("maiml/sem_no_namespace.maiml", (5, 2, 6), [1] * 7),
    ],
)
def test_real_files_load(real_data, read_net, read_log, name, size, events):
    net, _, _ = read_net(real_data / name)
    assert (len(net.places), len(net.transitions), len(net.arcs)) == size
    log = read_log(real_data / name)
    assert [len(trace) for trace in log] == events
    assert all(isinstance(each["time:timestamp"], datetime) for trace in log for each in trace)
    assert len({trace.attributes["concept:name"] for trace in log}) == len(log)


def test_a_faulty_arc_is_left_out_aloud_and_a_double_one_weighs_two(read_net):
    arcs = '<arc source="t1" target="gone"/><arc id="a1" source="t2" target="data"/>'
    with pytest.warns(MaimlWarning, match="'t1' and 'gone'"):
        net, _, _ = read_net(process(run(1), arcs=arcs))
    weights = {arc.target.name: arc.weight for arc in net.arcs}
    assert weights == {"t1": 1, "sample": 1, "t2": 1, "data": 2}
    ids = etree.fromstring(to_pnml(process(run(1), arcs=arcs))).xpath("//@id")
    assert len(set(ids)) == len(ids)


def test_an_event_keeps_its_own_properties_with_their_types(read_log):
    own = prop("n", "3", "int") + prop("ok", "1", "boolean") + prop("t", "21.5", units="°C")
    own += prop("bad", "many", "int") + prop("l", "1 2", "intList")
    ((found,),) = read_log(process(run(1), event("complete", "r1", inside=own)))
    assert (found["n"], found["ok"], found["bad"], found["results"]) == (3, True, "many", "r1")
    assert found["t"] == {"value": 21.5, "children": {"units": "°C"}}
    assert found["l"]["children"] == [("l", 1), ("l", 2)]


def test_a_time_that_is_none_is_left_out_aloud(read_log):
    with pytest.warns(MaimlWarning, match="is not a dateTime"):
        ((found,),) = read_log(process(run(1), event("complete", time="2025-02-30T10:00:00Z")))
    assert "time:timestamp" not in found


def test_a_document_without_them_is_refused(real_data):
    with pytest.raises(InputError, match="no Petri net"):
        to_pnml(real_data / "maiml" / "skeleton.maiml")
    with pytest.raises(InputError, match="no event log"):
        to_xes(real_data / "maiml" / "hplc_protocol.maiml")


@pytest.mark.parametrize(("command", "function"), [("to-pnml", to_pnml), ("to-xes", to_xes)])
def test_the_commands(cli, tmp_path, command, function):
    assert cli(command, "-", stdin=LAB_A.read_bytes()).out.encode() == function(LAB_A)
    (copy := tmp_path / "a.maiml").write_bytes(LAB_A.read_bytes())
    assert cli(command, copy, "-o", copy).status == 2
    assert copy.read_bytes() == LAB_A.read_bytes()
