"""Any text as an XML name."""

import re
import unicodedata
from functools import lru_cache

# Letters that every edition of XML allows, since schema validators still follow the fourth.
_LETTERS = "A-Za-z_À-ÖØ-öø-ıΑ-ΡΣ-ώА-яぁ-ゔァ-ヺ一-龥가-힣"
_FIRST = re.compile(f"[{_LETTERS}]")
_FORBIDDEN = re.compile(f"[^{_LETTERS}0-9.ー々-]")
_SEPARATORS = re.compile(r"[\s()\[\]{},;:]+")
_SPELT_OUT = str.maketrans({"/": "-", "%": "Percent"})


@lru_cache(maxsize=4096)
def xml_name(text: str) -> str:
    """``Mass/Charge`` gives ``Mass-Charge``, ``Area (%)`` ``Area_Percent``, ``H+`` ``H_x002B_``."""
    steps = unicodedata.normalize("NFKC", text).translate(_SPELT_OUT).split(".")
    name = ".".join("_".join(filter(None, _SEPARATORS.split(step))) for step in steps)
    name = _FORBIDDEN.sub(lambda match: f"_x{ord(match[0]):04X}_", name)
    return name if _FIRST.match(name) else f"_{name}"
