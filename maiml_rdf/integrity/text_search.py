"""Finding many texts and numbers in a file in one pass, whatever its encoding and escapes."""

import gzip
import html
import json
import re
import string
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import IO

from ahocorasick_rs import BytesAhoCorasick

from maiml_rdf.base.limits import BUNDLE_BYTES
from maiml_rdf.xml.bundle import DAMAGE, ZIP_MAGIC

FEWEST_BYTES = 4
LONGEST_TEXT = 200

_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "cp932", "euc_jp", "cp1252", "gbk", "cp949")
_GZIP_MAGIC = b"\x1f\x8b"
_BLOCK = 1 << 20
_OVERLAP = 16 * LONGEST_TEXT  # room for each character to be escaped
_SEPARATORS = f"\0{string.whitespace}{string.punctuation}".encode()
# Without its separators, a shorter text would be found across words and numbers by chance.
_FEWEST_SQUEEZED_BYTES = 6
_FEWEST_SQUEEZED_DIGITS = 12
_ESCAPE = re.compile(
    rb"&#?\w{2,8};|\\(?:u[0-9a-fA-F]{4}|[nrt])(?:\\u[0-9a-fA-F]{4})*|%[0-9A-Fa-f]{2}"
)
_LONG_NUMBERS = re.compile(rb"[0-9.][0-9.,]{4,}+(?:[eE][-+]?[0-9]{1,3})?")
_NUMBER = re.compile(rb"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_WITH_DECIMAL_COMMA = re.compile(rb"(?<![0-9.,])[0-9]+,[0-9]+(?:[eE][-+]?[0-9]{1,3})?")
_WITH_THOUSANDS = re.compile(rb"(?<![0-9.,])[0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]+)?")
_END_OF_NUMBER = re.compile(rb"[0-9]\.?\Z")


class TextSearch:
    """Looks for each of ``texts`` and ``numbers``, and answers with the labels that they map to."""

    def __init__(self, texts: Mapping[str, str], numbers: Mapping[float, str]) -> None:
        self._numbers = numbers
        literal: dict[bytes, str] = {}
        squeezed: dict[bytes, str] = {}
        for text, label in texts.items():
            for form in _forms(text):
                bare = form.translate(None, _SEPARATORS)
                fewest = _FEWEST_SQUEEZED_DIGITS if bare.isdigit() else _FEWEST_SQUEEZED_BYTES
                if len(bare) >= fewest:
                    squeezed.setdefault(bare, label)
                elif len(form) >= FEWEST_BYTES:
                    literal.setdefault(form, label)
        self._literal, self._squeezed = _Patterns(literal), _Patterns(squeezed)

    def in_file(self, file: IO[bytes], name: str) -> set[str]:
        """Inside it too, if it is a zip (as xlsx and docx are) or gzip that can be unpacked."""
        file.seek(0)
        start = file.read(4)
        file.seek(0)
        found = self._in_stream(file, name)
        file.seek(0)
        if start.startswith(_GZIP_MAGIC):
            with suppress(*DAMAGE, OSError), gzip.open(file) as inner:
                found |= self._in_stream(inner, name)
        elif start in ZIP_MAGIC:
            with suppress(*DAMAGE), zipfile.ZipFile(file) as archive:
                BUNDLE_BYTES.check(sum(entry.file_size for entry in archive.infolist()), name)
                for entry in archive.infolist():
                    with suppress(*DAMAGE, OSError), archive.open(entry) as member:
                        found |= self._in_stream(member, name)
        return found

    def in_bytes(self, data: bytes) -> set[str]:
        # Without its zero bytes, the digits and escapes of UTF-16 read as those of ASCII.
        plain = _ESCAPE.sub(_unescaped, data.replace(b"\0", b""))
        found: set[str] = set()
        for view in {data.lower(), plain.lower()}:
            for label, start in self._literal.find(view):
                is_digit = view[start : start + 1].isdigit()
                if not (is_digit and _END_OF_NUMBER.search(view, max(start - 2, 0), start)):
                    found.add(label)  # but 15 kV does not hold 5 kV
            found.update(
                label for label, _ in self._squeezed.find(view.translate(None, _SEPARATORS))
            )
        if self._numbers:
            stated = map(float, _numbers_in(plain))
            found.update(self._numbers[number] for number in stated if number in self._numbers)
        return found

    def _in_stream(self, stream: IO[bytes] | gzip.GzipFile, name: str) -> set[str]:
        found: set[str] = set()
        size, end = 0, b""
        while block := stream.read(_BLOCK):
            size += len(block)
            BUNDLE_BYTES.check(size, name)
            found |= self.in_bytes(end + block)
            end = block[-_OVERLAP:]
        return found


class _Patterns:
    def __init__(self, labels: Mapping[bytes, str]) -> None:
        self._labels = list(labels.values())
        self._automaton = BytesAhoCorasick(labels)

    def find(self, data: bytes) -> Iterator[tuple[str, int]]:
        """The label and the start of each match."""
        for index, start, _ in self._automaton.find_matches_as_indexes(data, overlapping=True):
            yield self._labels[index], start


def _forms(text: str) -> Iterable[bytes]:
    """Its bytes in each encoding, with ASCII letters in lower case as in what is searched."""
    if text.isascii():  # the other encodings are this one, or this one with zero bytes
        return [text.lower().encode()]
    cases = {text, text.lower(), text.upper()}
    forms = set()
    for form in ("NFC", "NFD", "NFKC"):
        for spelling in {text, *(unicodedata.normalize(form, case) for case in cases)}:
            for encoding in _ENCODINGS:
                with suppress(UnicodeError):
                    forms.add(spelling.encode(encoding).lower())
    return forms


def _numbers_in(data: bytes) -> set[bytes]:
    """Those of five characters or more. A comma may part two, or stand in one, so both are read."""
    runs = b" ".join(set(_LONG_NUMBERS.findall(data)))
    return {
        *_NUMBER.findall(runs),
        *(each.replace(b",", b".") for each in _WITH_DECIMAL_COMMA.findall(runs)),
        *(each.replace(b",", b"") for each in _WITH_THOUSANDS.findall(runs)),
    }


def _unescaped(match: re.Match[bytes]) -> bytes:
    """An escape of XML, HTML, JSON or a URL, as UTF-8."""
    escape = match[0].decode()
    if escape[0] == "%":
        return bytes.fromhex(escape[1:])
    text: str = html.unescape(escape) if escape[0] == "&" else json.loads(f'"{escape}"')
    return text.encode(errors="replace")
