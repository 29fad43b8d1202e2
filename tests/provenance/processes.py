"""Small documents with a net and a log. Each name has one UUID, the same in every document."""

import uuid


def uuid_for(name):
    return str(uuid.uuid5(uuid.NAMESPACE_OID, name))


def instance(kind, id, place, *, same_as=None, inside=""):
    identity = f"<uuid>{uuid_for(same_as or id)}</uuid>"
    return f'<{kind} id="{id}" ref="{place}T">{identity}{inside}</{kind}>'


def results(id, *instances):
    return f'<results id="{id}">{"".join(instances)}</results>'


def run(number):
    """A sample and the result of measuring it."""
    sample = instance("material", f"sample{number}", "sample")
    return results(f"r{number}", sample, instance("result", f"data{number}", "data"))


def event(transition, *cited, time=None, names=None, instruction="measure", inside=""):
    stated = {
        "lifecycle:transition": transition,
        "time:timestamp": time and (time if "T" in time else f"2025-01-01T{time}:00Z"),
        "concept:instance": names and uuid_for(names),
    }
    properties = "".join(
        f'<property xsi:type="stringType" key="{key}"><value>{value}</value></property>'
        for key, value in stated.items()
        if value
    )
    references = "".join(f'<resultsRef ref="{name}"/>' for name in cited)
    return f'<event ref="{instruction}">{properties}{references}{inside}</event>'


def process(data, *events, name="document", links="", arcs="", in_trace="", in_log=""):
    """stock → prepare → sample → measure → data, where `prepare` and `measure` are instructions."""
    return f"""<maiml xmlns="http://www.maiml.org/schemas" version="1.0"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="maimlRootType">
<document id="document"><uuid>{uuid_for(name)}</uuid>
  <creator id="software"><instrumentRef ref="machine"/></creator>
  <owner id="ann"/><owner id="bo"/><instrument id="machine"/>{links}
</document>
<protocol><method id="method">
  <pnml id="net"><place id="stock"/><place id="sample"/><place id="data"/>
    <transition id="t1"/><transition id="t2"/>
    <arc id="a1" source="stock" target="t1"/><arc id="a2" source="t1" target="sample"/>
    <arc id="a3" source="sample" target="t2"/><arc id="a4" source="t2" target="data"/>{arcs}
  </pnml>
  <program id="program">
    <instruction id="prepare"><transitionRef ref="t1"/></instruction>
    <instruction id="measure"><transitionRef ref="t2"/></instruction>
  </program></method>
  <materialTemplate id="stockT"><placeRef ref="stock" initialMarking="true"/></materialTemplate>
  <materialTemplate id="sampleT"><placeRef ref="sample"/></materialTemplate>
  <resultTemplate id="dataT"><placeRef ref="data"/></resultTemplate>
</protocol>
<data>{data}</data>
<eventLog><log id="log" ref="method">
  <trace id="trace" ref="program">{"".join(events)}{in_trace}</trace>{in_log}
</log></eventLog></maiml>""".encode()
