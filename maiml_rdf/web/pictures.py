"""Attached pictures, drawn anew: a browser gets their pixels, and nothing else of the file."""

import io
import warnings
from pathlib import PurePosixPath
from typing import IO

import numpy as np
from PIL import Image, ImageOps

from maiml_rdf import InputError

_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP")
_SUFFIXES = {".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".gif", ".webp"}
_LONGEST_SIDE = 2048


def is_picture(name: str) -> bool:
    return PurePosixPath(name).suffix.lower() in _SUFFIXES


def as_png(content: IO[bytes], name: str) -> bytes:
    """Microscopes save TIFF, often of 16 bits, which is stretched to the range that it uses."""
    try:
        with (
            warnings.catch_warnings(action="error", category=Image.DecompressionBombWarning),
            Image.open(content, formats=_FORMATS) as opened,
        ):
            picture = ImageOps.exif_transpose(opened)
        if picture.mode.startswith(("I", "F")):
            levels = np.nan_to_num(np.asarray(picture, np.float32), posinf=0, neginf=0)
            stretched = (levels - levels.min()) / (np.ptp(levels) or 1) * 255
            picture = Image.fromarray(stretched.round().astype(np.uint8))
        picture = picture.convert("L" if picture.mode in ("1", "L") else "RGBA")
    except (OSError, ValueError, SyntaxError, Warning, Image.DecompressionBombError):
        raise InputError(name, "cannot be shown as a picture, but can be downloaded") from None
    picture.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    picture.info.clear()
    buffer = io.BytesIO()
    picture.save(buffer, "PNG", compress_level=1)
    return buffer.getvalue()
