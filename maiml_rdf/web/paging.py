"""One page of a long list."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar
from urllib.parse import urlencode

from flask import request

Item = TypeVar("Item")


@dataclass(frozen=True)
class Page(Generic[Item]):
    items: Sequence[Item]
    first: int
    """The place of its first item among all, from 1."""
    total: int
    previous_url: str | None
    next_url: str | None


def page_of(items: Sequence[Item], size: int) -> Page[Item]:
    """The one that the request's ``page`` asks for, or the nearest that there is."""
    last = max(1, -(-len(items) // size))
    number = min(max(1, request.args.get("page", 1, type=int)), last)
    start = (number - 1) * size
    return Page(
        items[start : start + size],
        start + 1,
        len(items),
        _url_of(number - 1) if number > 1 else None,
        _url_of(number + 1) if number < last else None,
    )


def _url_of(number: int) -> str:
    others = [pair for pair in request.args.items(multi=True) if pair[0] not in ("page", "more")]
    return f"{request.path}?{urlencode([*others, ('page', number)])}"
