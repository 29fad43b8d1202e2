"""What an answer calls each document."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import PureWindowsPath

from maiml_rdf.store.catalogue import Receipt


def file_names(receipts: Iterable[Receipt]) -> dict[str, tuple[str, ...]]:
    """The names of each graph's files, with as many folders as it takes to tell them apart."""
    namesakes = defaultdict(list)
    for receipt in receipts:
        namesakes[receipt.path.replace("\\", "/").rpartition("/")[2]].append(receipt)
    names: defaultdict[str, set[str]] = defaultdict(set)
    for name, rivals in namesakes.items():
        if len({receipt.graph for receipt in rivals}) == 1:
            names[rivals[0].graph].add(name)
            continue
        for receipt, longer in zip(rivals, _told_apart(rivals), strict=True):
            names[receipt.graph].add(longer)
    return {graph: tuple(sorted(map(_encodable, found))) for graph, found in names.items()}


def _told_apart(receipts: list[Receipt]) -> list[str]:
    paths = [PureWindowsPath(receipt.path).parts for receipt in receipts]
    depth = 1
    while len({path[-depth:] for path in paths}) < len(set(paths)):
        depth += 1
    names = ["/".join(path[-depth:]) for path in paths]
    if len(set(names)) == len(names):
        return names
    return [f"{n}/{r.member}" if r.member else n for n, r in zip(names, receipts, strict=True)]


def _encodable(name: str) -> str:
    return name.encode(errors="backslashreplace").decode()
