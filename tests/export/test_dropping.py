import zipfile
from pathlib import Path

import pytest
from lxml import etree

from maiml_rdf import InputError, MaimlWarning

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
