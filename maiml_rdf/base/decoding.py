"""Bytes to text, however an editor, a spreadsheet or an instrument saved them."""

import codecs
import re

from maiml_rdf.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ALIASES = {"windows-31j": "cp932", "x-sjis": "shift_jis", "x-euc-jp": "euc_jp"}
# Windows adds characters such as ① and ㎝ and still calls the result by the standard's name.
_SUPERSETS = {"shift_jis": "cp932", "euc_jp": "euc_jis_2004", "gb2312": "gbk", "euc_kr": "cp949"}
_JAPANESE_WORD = re.compile("[ぁ-んァ-ヶー一-龥]{2}")
_LAST_COMMON_KANJI = 0x98


def evident_encoding(data: bytes) -> str | None:
    """The encoding that a byte order mark or the zero bytes of UTF-16 put beyond doubt."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    zeros = [byte == 0 for byte in data[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    if zeros == [True, False, True, False]:
        return "utf-16-be"
    return None


def is_japanese_windows(data: bytes) -> bool:
    """Whether text that states no encoding is plainly cp932.

    It must not be UTF-8, and must hold two kana or common kanji in a row. Their first bytes are
    rare punctuation in Western code pages, and are unused in EUC.
    """
    if evident_encoding(data):
        return False
    try:
        data.decode()
    except UnicodeDecodeError:
        try:
            words = _JAPANESE_WORD.findall(data.decode("cp932"))
        except UnicodeDecodeError:
            return False
        return any(max(word.encode("cp932")[::2]) <= _LAST_COMMON_KANJI for word in words)
    return False


def codec_name(label: str, source: str) -> str:
    """Python's name for the encoding called ``label``."""
    try:
        name = codecs.lookup(_ALIASES.get(label.lower(), label)).name
        "".encode(name)  # refuses codecs such as base64 that are not for text
    except (LookupError, ValueError):
        cause = f"unknown encoding {label!r}; name the right one with --encoding"
        raise InputError(source, cause) from None
    return name


def decode_text(data: bytes, source: str, encoding: str | None = None) -> str:
    """Decode by the file's own mark, else as ``encoding``, else as UTF-8. Never a guess."""
    codec = evident_encoding(data) or codec_name(encoding or "utf-8", source)
    try:
        try:
            return data.decode(codec)
        except UnicodeDecodeError:
            return data.decode(_SUPERSETS.get(codec, codec))
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = (
            f"the text is not valid {codec}; name its encoding with --encoding "
            "(cp932 for Japanese Windows, cp1252 for Western), or save it as UTF-8"
        )
        raise InputError(source, cause, line) from None


def readable(text: str) -> str:
    """A file name or an argument as Unicode, though a C locale left its bytes undecoded."""
    try:
        return text.encode(errors="surrogateescape").decode(errors="backslashreplace")
    except UnicodeError:
        return text.encode(errors="backslashreplace").decode()
