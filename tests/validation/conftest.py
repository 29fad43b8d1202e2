import pytest
from rdflib.plugins.sparql import processor


@pytest.fixture(autouse=True, scope="module")
def queries_parsed_once():
    """pySHACL has rdflib parse a shape's query again for every node, which is most of its time."""
    parse, translate, known = processor.parseQuery, processor.translateQuery, {}

    def translated(text, base, namespaces):
        if text not in known:
            known[text] = translate(parse(text), base, namespaces)
        return known[text]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(processor, "parseQuery", lambda text: text)
        patch.setattr(processor, "translateQuery", translated)
        yield
