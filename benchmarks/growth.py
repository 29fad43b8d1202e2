"""Documents of awkward shapes at two sizes. Ten times the input should take ten times as long."""

import io
import time
import warnings
from contextlib import ExitStack
from itertools import count

from benchmarks.measuring import report, side_by_side
from maiml_rdf import Lake, MaimlWarning, encrypt, validate
from maiml_rdf.base.options import Options
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.sources.documents import read_document
from maiml_rdf.xml.bundle import write_bundle

AT_MOST = 15
_numbers = count()


def measure(scratch):
    cases = [
        ("`to-rdf`, a chain of {} `instanceRef`", 100, _chain, _converting),
        ("`to-rdf`, {} dangling references", 400, _dangling, _converting),
        ("`validate`, {} dangling references", 400, _dangling, _validating),
        ("`validate`, {} references to the wrong kind", 100, _miscast, _validating),
        ("`export --convert-units`, nesting of {}", 19, _nested, _exporting),
        ("`export --drop-namespace`, {} attachments and values", 120, _attached, _dropping),
        ("`encrypt`, {} attachments and values", 120, _attached, _encrypting),
        ("`table --by-sample`, {} materials and results in one run", 100, _crowded, _tabling),
    ]
    for title, size, make, prepare in cases:
        with ExitStack() as opened, warnings.catch_warnings():
            warnings.simplefilter("ignore", MaimlWarning)
            works = []
            for each in (10 * size, size):
                (file := scratch / f"growth{each}.maiml").write_bytes(make(each))
                works.append(prepare(file, opened))
            large, small = side_by_side(*works, rounds=3, clock=time.process_time)
        report(title.format(f"{10 * size:,}"), large, f"{size:,}", small, at_most=AT_MOST)


def _converting(file, _):
    return lambda: to_graph(read_document(file, Options()), Options())


def _validating(file, _):
    return lambda: validate(file)


def _exporting(file, opened):
    lake = _lake(file, opened)
    return lambda: lake.export(io.BytesIO(), harmonize=True, convert_units=True)


def _dropping(file, opened):
    lake = _lake(file, opened)
    return lambda: lake.export(io.BytesIO(), drop_namespaces="mc")


def _encrypting(file, _):
    return lambda: encrypt(file, io.BytesIO(), namespaces="mc", passphrase="benchmark")


def _tabling(file, opened):
    lake = _lake(file, opened)
    return lambda: lake.table("sample", "WorkingDistance:mm", by_sample=True)


def _lake(file, opened):
    lake = opened.enter_context(Lake())
    lake.ingest(file)
    return lake


def _chain(size):
    return _document(
        _instance("condition", n, _length(n) + f'<instanceRef id="r{n}" ref="i{n - 1}"/>' * (n > 0))
        for n in range(size)
    )


def _dangling(size):
    return _document(
        _instance("condition", n, f'<instanceRef id="r{n}" ref="gone{n}"/>') for n in range(size)
    )


def _miscast(size):
    return _document(
        _instance("condition", n, f'<instanceRef id="r{n}" ref="r{n}"/>') for n in range(size)
    )


def _nested(depth):
    nest = ""
    for number in range(depth):
        nest = _length(number, nest)
    return _document(_instance("condition", n, nest) for n in range(10))


def _crowded(size):
    materials = [_instance("material", n) for n in range(size)]
    return _document(
        [*materials, *(_instance("result", size + n, _length(n)) for n in range(size))]
    )


def _attached(size):
    secret = '<property xsi:type="stringType" key="mc:SampleName"><value>Lot {}</value></property>'
    cited = "<insertion><uri>{}.csv</uri><hash/></insertion>"
    instances = (_instance("result", n, cited.format(n) + secret.format(n)) for n in range(size))
    members = {f"{n}.csv": f"{n},0.5,none\n".encode() * 100 for n in range(size)}
    write_bundle(bundle := io.BytesIO(), {"run.maiml": _document(instances), **members})
    return bundle.getvalue()


def _length(number, inside=""):
    start = '<property xsi:type="doubleType" key="mc:WorkingDistance" units="mm">'
    return f"{start}<value>{number}</value>{inside}</property>"


def _instance(kind, number, inside=""):
    return f'<{kind} id="i{number}" ref="{kind}">{_uuid()}{inside}</{kind}>'


def _uuid():
    return f"<uuid>00000000-0000-4000-8000-{next(_numbers):012}</uuid>"


def _document(instances):
    templates = "".join(
        f'<{kind}Template id="{kind}">{_uuid()}</{kind}Template>'
        for kind in ("material", "condition", "result")
    )
    return f"""<maiml xmlns="http://www.maiml.org/schemas" version="1.0" xsi:type="maimlRootType"
      xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
      xmlns:mc="https://w3id.org/maiml-rdf/concept#">
    <document id="document">{_uuid()}<date>2025-01-01T00:00:00Z</date></document>
    <protocol id="protocol">{_uuid()}{templates}</protocol>
    <data id="data">{_uuid()}<results id="run">{_uuid()}{"".join(instances)}</results></data>
    </maiml>""".encode()
