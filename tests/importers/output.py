"""Imported MaiML, read with lxml alone so that these tests do not lean on the graph."""

from pathlib import Path

from lxml import etree

EXAMPLES = Path(__file__).parents[2] / "examples" / "formats"
EXAMPLE_NAMES = (
    "caffeine-lc.animl",
    "steel-eds.xml",
    "caffeine-result.xml",
    "caffeine-worklist.xml",
    "ethanol-nmr.cml",
)
REAL_NAMES = (
    *(
        f"animl/{stem}.animl"
        for stem in ["bruker_mq20", "reactor_log", "rheo_base64", "synefex_lcms"]
    ),
    *(f"animl/{stem}.animl" for stem in ("synthetic_nirs", "tiamo_titration")),
    *(f"hmsa/{stem}.xml" for stem in ("breccia_eds", "list1d", "raster_spectral", "scalar0d")),
    "chemstation/gc6890_result.xml",
    *(f"cmlspect/{stem}.cml" for stem in ("jsv_chloroaniline_ir", "jumbo_agilent_ms")),
    *(f"cmlspect/{stem}.cml" for stem in ("nmr_pipe_delimited", "nmrshiftdb_13c")),
    *(f"cmlspect/{stem}.cml" for stem in ("nmrshiftdb_old_santalic", "oscar_1h_peaks")),
)
XSI_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"


def example_text(name):
    return (EXAMPLES / name).read_bytes().decode()


def saved_as(folder, name, content):
    """``content`` in place of the example ``name``, beside the example's partner file."""
    for partner in EXAMPLES.glob(f"{Path(name).stem}.hmsa"):
        (folder / partner.name).write_bytes(partner.read_bytes())
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


class Output:
    """An element of the output. Keys are given without their prefix."""

    def __init__(self, element):
        self.element = element

    def all(self, name):
        return [Output(each) for each in self.element.iterdescendants(f"{{*}}{name}")]

    def keyed(self, key):
        containers = self.element.iterdescendants("{*}property", "{*}content")
        return [Output(each) for each in containers if each.get("key").partition(":")[2] == key]

    def __getitem__(self, key):
        (only,) = self.keyed(key)
        return only

    def values(self, key):
        return [each.value for each in self.keyed(key)]

    def text(self, name):
        return self.element.findtext(f"{{*}}{name}")

    def get(self, attribute):
        return self.element.get(attribute)

    def target(self, reference):
        """The element that the first child called ``reference`` refers to."""
        identifier = self.element.find(f"{{*}}{reference}").get("ref")
        return Output(self.element.xpath("//*[@id=$id]", id=identifier)[0])

    @property
    def value(self):
        return self.text("value")

    @property
    def units(self):
        return self.get("units")

    @property
    def type(self):
        return self.get(XSI_TYPE).removesuffix("Type")

    @property
    def quantity(self):
        assert self.type in ("double", "long")
        return float(self.value), self.units

    @property
    def items(self):
        texts = [value.text or "" for value in self.element.iterchildren("{*}value")]
        return texts if "Enum" in self.type else " ".join(texts).split()

    @property
    def numbers(self):
        """After scaling, with None for a gap."""
        assert "Enum" not in self.type
        scale = float(self.get("scaleFactor") or 1)
        return [None if item == "NaN" else float(item) * scale for item in self.items]

    def __str__(self):
        return etree.tostring(self.element, encoding="unicode")
