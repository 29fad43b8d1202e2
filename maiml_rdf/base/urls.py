"""Telling URLs from paths, showing them without their secrets, and opening them through fsspec."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import unquote

from maiml_rdf.base.extras import require
from maiml_rdf.errors import InputError, MaimlError

_SCHEME = re.compile(r"(?:\w+::)*[A-Za-z][\w+.-]+://")
_NEXT_LINK = re.compile(r"::(?=\w+(?:://|::))")
_LOCAL = re.compile(r"file://(?:localhost(?=/))?(.*)", re.DOTALL)
_LOGIN = re.compile(r"(?<=://)(?:[^/]*|[^/:]*:(?!\d*/).*)@")
_PARAMETERS = re.compile(r"(?i)(https?://[^?]*)\?.*")


def is_url(location: object) -> bool:
    return isinstance(location, str) and _SCHEME.match(location) is not None


def shown(url: str) -> str:
    """``url`` without a user and password, and without the parameters that may hold a key."""
    links = _NEXT_LINK.split(url)  # fsspec chains an archive to the place that holds it
    return "::".join(_PARAMETERS.sub(r"\1", _LOGIN.sub("", link)) for link in links)


def file_system(url: str) -> tuple[Any, str]:
    """The fsspec file system of ``url``, and the path in it."""
    fsspec = require("fsspec", extra="cluster", purpose="a URL for a path")
    with explaining(url, "cannot be opened"):
        system, path = fsspec.core.url_to_fs("::".join(map(_decoded, _NEXT_LINK.split(url))))
    return system, path


def _decoded(link: str) -> str:
    """fsspec takes the path of a ``file:`` URL as it stands, but browsers escape it."""
    if not (local := _LOCAL.fullmatch(link)):
        return link
    path = local[1]
    before_pattern, star, _ = path.partition("*")
    is_literal = os.path.lexists(before_pattern.rpartition("/")[0] if star else path)
    return "file://" + (path if is_literal else unquote(path, errors="surrogateescape"))


@contextmanager
def explaining(url: str, failure: str) -> Iterator[None]:
    """Each file system raises errors of its own, and some of them quote the whole URL."""
    try:
        yield
    except MaimlError:
        raise
    except FileNotFoundError:
        raise InputError(shown(url), f"{failure}: no such file or folder") from None
    except Exception as error:
        cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
        raise InputError(shown(url), f"{failure}: {' '.join(map(shown, cause.split()))}") from None
