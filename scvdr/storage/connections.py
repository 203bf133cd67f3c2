"""How many requests a job that reads from a server keeps going at once."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_limit = ContextVar("connections", default=8)


def connections_allowed() -> int:
    return _limit.get()


@contextmanager
def limiting_connections(most: int) -> Iterator[None]:
    token = _limit.set(most)
    try:
        yield
    finally:
        _limit.reset(token)
