"""The usual white space before a tag, from which ``maiml:layout`` notes only departures."""

from maiml_rdf.xml.parsing import Element


class Indentation(dict[int, str]):
    """By depth."""

    def __init__(self, newline: str, step: str) -> None:
        self.newline, self.step = newline, step

    @classmethod
    def of(cls, root: Element) -> "Indentation":
        """As the root's first child has it."""
        gap = root.text or ""
        is_indented = "\n" in gap and not gap.strip(" \t\n")
        return cls("\n", gap.rpartition("\n")[2]) if is_indented else cls("", "")

    def __missing__(self, depth: int) -> str:
        self[depth] = self.newline + self.step * depth
        return self[depth]
