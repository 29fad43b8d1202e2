import json
import zipfile
from pathlib import Path

import pytest
from lxml import etree

from maiml_rdf import InputError, MaimlWarning
from tests.documents import column, prop

PRIVATE = "https://lab.example/private#"
SECRETS = """
<!-- was: Hanako Yamada -->
<property xsi:type="stringType" key="p:Operator"><value>Hanako Yamada</value>
  <property xsi:type="idType" key="aoba:Badge"><value>badge4711</value></property>
</property>
<property xmlns:q="https://lab.example/private" xsi:type="stringType" key="q:Customer">
  <value>Acme Rockets</value></property>
<property xsi:type="idRefType" key="aoba:By"><value>badge4711</value></property>
<property xsi:type="qualifiedNameListType" key="aoba:Tags">
  <value>aoba:x p:Moonshot</value></property>
<property xsi:type="qualifiedNameType" key="aoba:Project"><value>p:Moonshot</value></property>
<property xsi:type="doubleType" key="aoba:Tilt"><value>3</value>
  <uncertainty xsi:type="doubleType" key="p:Drift"><value>0.987654</value></uncertainty>
  <content xsi:type="contentIntListType" key="p:Recipe" id="recipe">
    <value>31415926</value></content>
  <content xsi:type="contentIntListType" key="aoba:Steps" ref="recipe"><value>1</value></content>
</property>
"""
TRACES = [
    "Yamada",
    "4711",
    "Acme",
    "Moonshot",
    "987654",
    "31415926",
    "ecipe",
    "lab.example",
    "PID7",
]


@pytest.fixture
def private(with_setting):
    xml = with_setting(SECRETS).replace("xmlns:aoba", f'xmlns:p="{PRIVATE}" xmlns:aoba')
    return xml.replace("aoba:MaterialsLab", "p:PID7").replace("<maiml", "<!-- for Acme --><maiml")


@pytest.mark.parametrize("name", [PRIVATE, PRIVATE[:-1], "p"])
@pytest.mark.parametrize("options", [{}, {"merge": True}, {"harmonize": True}])
def test_no_trace_is_left(lake_of, private, official_xsd, tmp_path, name, options):
    official_xsd.assertValid(etree.fromstring(private.encode()))
    (exported,) = lake_of(private).export(tmp_path / "out.maiml", drop_namespaces=name, **options)
    text = Path(exported.path).read_text(encoding="utf-8")
    assert [trace for trace in TRACES if trace in text] == []
    assert "Steel coupon 7" in text
    assert "aoba:Steps" in text
    assert exported.is_changed
    official_xsd.assertValid(etree.parse(exported.path))


def test_all_else_stays(lake_of, in_force, steel, with_setting, tmp_path):
    secret = f'<property xmlns:p="{PRIVATE}" xsi:type="stringType" key="p:Operator"/>'
    lake = lake_of(with_setting(secret), steel.replace("coupon 7", "coupon 8"))
    dropped, untouched = lake.export(tmp_path / "out", drop_namespaces=PRIVATE)
    assert in_force(lake_of(Path(dropped.path))) == in_force(lake_of(steel))
    assert not untouched.is_changed


def test_a_private_key_does_not_leave_under_its_concept(lake_of, steel, tmp_path):
    (exported,) = lake_of(steel).export(tmp_path / "out", drop_namespaces="aoba", harmonize=True)
    assert "coupon" not in Path(exported.path).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "secret",
    [
        '<property key="p:Name"><value>Yamada</value></property>',
        f'<property xmlns:p="{PRIVATE}" kye="p:Name"><value>Yamada</value></property>',
        f'<propery xmlns:p="{PRIVATE}" key="p:Full Name"><value>Yamada</value></propery>',
        f'<p:note xmlns:p="{PRIVATE}">Yamada</p:note>',
        f'<property xmlns:p="{PRIVATE}" key="aoba:Tilt" p:by="Yamada"/>',
        f'<property xmlns:p="{PRIVATE}" key="aoba:Tilt"/><!-- <property key="p:Name">Yamada -->',
    ],
)
def test_irregular_files(lake_of, with_setting, tmp_path, secret):
    (exported,) = lake_of(with_setting(secret)).export(tmp_path / "out", drop_namespaces="p")
    assert "Yamada" not in Path(exported.path).read_text(encoding="utf-8")


def test_a_value_that_is_also_public_is_warned_of(lake_of, private, tmp_path):
    lake = lake_of(private.replace("Mean grain size", "Grain size for Acme Rockets"))
    with pytest.warns(MaimlWarning, match="q:Customer.*description of aoba:GrainSize"):
        lake.export(tmp_path / "out", drop_namespaces=PRIVATE)


def test_attachments_and_names_give_nothing_away(lake_of, private, tmp_path):
    cited = "".join(f"<insertion><uri>{n}</uri><hash/></insertion>" for n in ("a.bin", "b.bin"))
    with zipfile.ZipFile(tmp_path / "acme_rockets.maiml.zip", "w") as archive:
        archive.writestr("Acme/Acme.maiml", private.replace("<creator ", f"{cited}<creator "))
        archive.writestr("Acme/a.bin", "by Hanako Yamada".encode("utf-16"))
        archive.writestr("Acme/b.bin", "counts")
        archive.writestr("Acme/notes.txt", "uncited")
    lake = lake_of(tmp_path / "acme_rockets.maiml.zip")
    (exported,) = lake.export(tmp_path / "out", drop_namespaces=PRIVATE)
    assert Path(exported.path).name == "document.maiml.zip"
    with zipfile.ZipFile(exported.path) as archive:
        assert archive.namelist() == ["document.maiml", "b.bin"]


@pytest.mark.parametrize(
    ("name", "message"),
    [(PRIVATE.replace("priv", "prv"), "did you mean"), ("xsi", "cannot be written"), ("", "empty")],
)
def test_a_wrong_namespace_writes_nothing(lake_of, private, tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        lake_of(private).export(tmp_path / "out", drop_namespaces=name)
    assert not (tmp_path / "out").exists()


def test_unprefixed_terms_are_dropped_by_the_prefix_that_the_thesaurus_shows(
    lake_of, steel, official_xsd, tmp_path
):
    lake = lake_of(steel.replace('key="aoba:', 'key="').replace("<name>aoba:", "<name>"))
    [prefix] = {term.curie.partition(":")[0] for term in lake.thesaurus.terms()}
    lake.export(tmp_path / "public.maiml", drop_namespaces=prefix)
    assert b"coupon" not in (tmp_path / "public.maiml").read_bytes()
    official_xsd.assertValid(etree.parse(tmp_path / "public.maiml"))


def bundle_of(path, documents, attachments):
    cited = "".join(f"<insertion><uri>{name}</uri><hash/></insertion>" for name in attachments)
    with zipfile.ZipFile(path, "w") as archive:
        for number, xml in enumerate(documents):
            archive.writestr(f"{number}.maiml", xml.replace("<creator ", f"{cited}<creator "))
        for name, content in attachments.items():
            archive.writestr(name, content)
    return path


def test_values_are_found_however_an_attachment_writes_them(lake_of, with_setting, tmp_path):
    secrets = (
        prop("p:Agent", "Müller &amp; Söhne", "string")
        + prop("p:Customer", "山田製作所", "string")
        + column("p:K", "31337.5 42424.25")
    )
    attachments = {
        "list.csv": "x,y\n1,31337.5\n",
        "report.xml": "<c>Müller &amp; Söhne</c>",
        "meta.json": json.dumps({"c": "山田製作所"}),
        "latin1.txt": "Müller & Söhne".encode("cp1252"),
        "eucjp.txt": "山田製作所".encode("euc_jp"),
        "山田製作所.txt": "nothing",
        "clean.txt": "nothing",
    }
    xml = with_setting(secrets).replace("xmlns:aoba", f'xmlns:p="{PRIVATE}" xmlns:aoba')
    lake = lake_of(bundle_of(tmp_path / "a.zip", [xml], attachments))
    (exported,) = lake.export(tmp_path / "out", drop_namespaces="p")
    assert exported.attachments == ("clean.txt",)


def test_a_value_that_names_the_namespace(lake_of, with_setting, private, official_xsd, tmp_path):
    uris = prop("aoba:Url", f"{PRIVATE}Plan", "uri") + prop(
        "aoba:Home", f"{PRIVATE[:-1]}2#a", "uri"
    )
    lake_of(with_setting(uris)).export(tmp_path / "a.maiml", drop_namespaces=PRIVATE)
    official_xsd.assertValid(tree := etree.parse(tmp_path / "a.maiml"))
    assert tree.xpath("//*[@*='uriType']/*/text()") == [f"{PRIVATE[:-1]}2#a"]
    lake = lake_of(private.replace("Mean grain size", f"See {PRIVATE}Plan"))
    with pytest.warns(MaimlWarning, match="the namespace .* description of aoba:GrainSize"):
        lake.export(tmp_path / "b.maiml", drop_namespaces="p")


def test_one_document_does_not_show_what_another_drops(lake_of, private, steel, tmp_path):
    public = steel.replace("ed412e1c", "11111111").replace("Mean grain size", "For Acme Rockets")
    attachments = {"notes.txt": "by Hanako Yamada", "clean.txt": "0.987654"}
    lake = lake_of(bundle_of(tmp_path / "a.zip", [public], attachments), private)
    with pytest.warns(MaimlWarning, match=r"a\.zip: the value of q:Customer was dropped"):
        untouched, _ = lake.export(tmp_path / "out", drop_namespaces=PRIVATE)
    assert (untouched.is_changed, untouched.attachments) == (False, ("clean.txt",))


def test_only_the_attachments_named_are_kept(cli, private, tmp_path):
    attachments = {"raw/a.TIF": "", "b.tif": "Acme Rockets", "c[1].csv": "", "d.csv": ""}
    source = bundle_of(tmp_path / "a.zip", [private], attachments)

    def kept(*options):
        command = ("export", "--from", source, "--format", "json", "-o", tmp_path / "out")
        outcome = cli(*command, *options)
        return outcome.err if outcome.status else json.loads(outcome.out)[0]["attachments"]

    named = ("--only-attachment", "*.tif", "--only-attachment", "c[1].csv")
    assert "no such attachment" in kept("--only-attachment", "e.csv")
    assert not (tmp_path / "out").exists()
    assert kept(*named) == ["b.tif", "c[1].csv", "raw/a.TIF"]
    assert kept(*named, "--drop-namespace", "p") == ["c[1].csv", "raw/a.TIF"]
    assert kept("--no-attachments") == []
