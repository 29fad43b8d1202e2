"""Telling URLs from paths, and showing them without their secrets."""

import re

_SCHEME = re.compile(r"(?:\w+::)*[A-Za-z][\w+.-]+://")
_NEXT_LINK = re.compile(r"::(?=\w+(?:://|::))")
_LOGIN = re.compile(r"(?<=://)(?:[^/]*|[^/:]*:(?!\d*/).*)@")
_PARAMETERS = re.compile(r"(?i)(https?://[^?]*)\?.*")


def is_url(location: object) -> bool:
    return isinstance(location, str) and _SCHEME.match(location) is not None


def shown(url: str) -> str:
    """``url`` without a user and password, and without the parameters that may hold a key."""
    links = _NEXT_LINK.split(url)  # fsspec chains an archive to the place that holds it
    return "::".join(_PARAMETERS.sub(r"\1", _LOGIN.sub("", link)) for link in links)
