import pytest

from maiml_rdf import Lake
from tests.documents import TERMS, prop

RUN = "00000000-0000-4000-a000-000000000001"


def run_document(values="", *, event=None, date=None, **captions):
    """One run. A caption such as ``instrument="Name"`` or ``method=("Name", "description")``."""

    def said(element):
        caption = captions.get(element, ())
        name, *described = (caption,) if isinstance(caption, str) else caption or ("",)
        named = f"<name>v:{name}</name>" if name else ""
        return named + "".join(f"<description>{text}</description>" for text in described)

    stamp = prop("time:timestamp", event, "dateTime") if event else ""
    return f"""<maiml xmlns="http://www.maiml.org/schemas" xmlns:v="{TERMS}"
  xmlns:time="http://www.xes-standard.org/time.xesext#"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="1.0" xsi:type="maimlRootType">
  <document id="d"><uuid>00000000-0000-4000-8000-000000000001</uuid>{said("document")}
    <creator id="c"><vendorRef id="vr" ref="v"/><instrumentRef id="nr" ref="n"/></creator>
    <vendor id="v"><name>v:Maker</name></vendor>
    <instrument id="n">{said("instrument")}</instrument>{f"<date>{date}</date>" if date else ""}
  </document>
  <protocol id="p"><method id="m">{said("method")}
    <program id="g"><instruction id="s">{said("instruction")}</instruction></program>
  </method><conditionTemplate id="t"/></protocol>
  <data id="data"><results id="r"><uuid>{RUN}</uuid>
    <condition id="i" ref="t">{values}</condition>
  </results></data>
  <eventLog id="el"><log id="l" ref="m"><trace id="tr" ref="g">
    <event id="e" ref="s">{stamp}<resultsRef id="rr" ref="r"/></event>
  </trace></log></eventLog>
</maiml>"""


@pytest.fixture
def lake_of(tmp_path):
    """A lake with one run, made as `run_document` says, and its terms mapped to ``meanings``."""
    with Lake(tmp_path / "lake") as lake:

        def make(values="", meanings=None, **details):
            path = tmp_path / "run.maiml"
            path.write_text(run_document(values, **details), "utf-8")
            lake.ingest(path)
            for term, concept in (meanings or {}).items():
                lake.thesaurus.map(f"{TERMS}{term}", f"mc:{concept}")
            return lake

        yield make


def cells(lake, *columns, **options):
    """Those of the first column asked for, after the usual ones."""
    table = lake.table("results", *columns, **options)
    return [row[1] for row in table.rows]
