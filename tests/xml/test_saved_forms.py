"""An ordinary file gives one graph, however it was saved."""

import io
import os
import subprocess
import sys
import zipfile

import pytest

from maiml_rdf import InputError, MaimlWarning, to_rdf
from tests.documents import document, prop

TEXT = document(prop("v:試料名", "鋼板\n①㎝", "string")).decode()
PLAIN = document(prop("v:試料名", "鋼板", "string")).decode()


def declared(encoding, text=TEXT):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{text}'


def bundled(name, *, flagged=True):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as bundle:
        bundle.writestr(name if flagged else "@@@@/@@.MAIML", TEXT)
        bundle.writestr("__MACOSX/._a.maiml", b"\0\5\26\7")
    return stream.getvalue() if flagged else stream.getvalue().replace(b"@@@@/@@", name)


FORMS = {
    "BOM": declared("UTF-8").encode("utf-8-sig"),
    "CRLF": declared("UTF-8").replace("\n", "\r\n").encode(),
    "UTF-16": declared("UTF-16").encode("utf-16"),
    "UTF-16 declared as UTF-8": declared("UTF-8").encode("utf-16"),
    "UTF-16 without a mark": declared("UTF-16").encode("utf-16-be"),
    "UTF-8 declared as UTF-16": declared("UTF-16").encode(),
    "UTF-8 declared as Shift_JIS": declared("Shift_JIS").encode(),
    "Shift_JIS with Windows' extras": declared("Shift_JIS").encode("cp932"),
    "EUC-JP": declared("EUC-JP").encode("euc_jis_2004"),
    "blank lines first": f"\n\n {declared('UTF-8')}".encode(),
    "entities": f'<!DOCTYPE maiml [<!ENTITY s "鋼板">]>{TEXT.replace("鋼板", "&s;")}'.encode(),
    "CDATA": TEXT.replace("鋼板", "<![CDATA[鋼板]]>").encode(),
    "a bundle from macOS": bundled("測定/a.maiml"),
    "a bundle from Windows": bundled("測定\\表".encode("cp932"), flagged=False),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_graph_is_the_same(form, tmp_path):
    (file := tmp_path / "測定 1.MAIML").write_bytes(FORMS[form])
    assert set(to_rdf(file)) == set(to_rdf(TEXT.encode()))


@pytest.mark.parametrize(
    "form", ["blank lines first", "UTF-16 declared as UTF-8", "UTF-8 declared as UTF-16"]
)
def test_what_a_strict_parser_would_refuse_is_warned_of(form):
    with pytest.warns(MaimlWarning, match="declar"):
        to_rdf(FORMS[form])


def test_an_unknown_encoding_is_never_guessed():
    with pytest.raises(InputError, match=r"not valid utf-8.*--encoding"):
        to_rdf(PLAIN.encode("cp932"))
    assert set(to_rdf(PLAIN.encode("cp932"), encoding="cp932")) == set(to_rdf(PLAIN.encode()))


@pytest.mark.parametrize(
    "setting",
    [
        {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
        {"PYTHONIOENCODING": "cp1252"},
    ],
)
def test_output_is_utf8_under_any_locale(tmp_path, setting):
    (file := tmp_path / "測定.maiml").write_text(PLAIN, encoding="utf-8")
    query = """SELECT ?v ?f { ?p maiml:key/maiml:localName "試料名" ; maiml:value ?v .
                              ?g maiml:fileName ?f }"""
    printed = subprocess.check_output(
        [sys.executable, "-m", "maiml_rdf", "query", query, "--from", file],
        env=os.environ | setting,
    )
    assert "鋼板  測定.maiml" in printed.decode()
