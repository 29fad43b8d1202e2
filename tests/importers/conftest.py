import warnings

import pytest
from lxml import etree

from maiml_rdf.errors import MaimlWarning
from maiml_rdf.sources.documents import import_file
from tests.importers.output import EXAMPLE_NAMES, EXAMPLES, REAL_NAMES, Output


@pytest.fixture(scope="session")
def imported(official_xsd):
    """Import a path or XML text, and demand that the result pass the official schema."""

    def run(source, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", MaimlWarning)
            maiml = import_file(source.encode() if isinstance(source, str) else source, **options)
        output = Output(etree.fromstring(maiml))
        official_xsd.assertValid(output.element)
        output.warnings = "\n".join(str(each.message) for each in caught)
        return output

    return run


@pytest.fixture(params=[*EXAMPLE_NAMES, *REAL_NAMES])
def any_file(request):
    folder = EXAMPLES if request.param in EXAMPLE_NAMES else request.getfixturevalue("real_data")
    return folder / request.param
