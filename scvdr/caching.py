"""The two ways in which work is kept: in a bounded `Cache`, or as a `cached_property`."""

import functools
from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class Cache(Generic[Key, Value]):
    """The last `size` values that were stored, such as parsed labels or layouts.

    Threads may share one. Two of them may then make the same value, but neither waits.
    """

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: OrderedDict[Key, Value] = OrderedDict()

    def get(self, key: Key) -> Value | None:
        """Return the value for a key; None if it was never stored or has been dropped."""
        return self._values.get(key)

    def put(self, key: Key, value: Value) -> Value:
        """Store a value and return it. If the cache is full, the oldest is dropped."""
        self._values[key] = value
        if len(self._values) > self._size:
            self._values.popitem(last=False)
        return value

    def get_or_make(self, key: Key, make: Callable[[], Value]) -> Value:
        """Return the value for a key, which `make` gives if it is not stored."""
        value = self.get(key)
        return self.put(key, make()) if value is None else value


if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """Python 3.11 holds one lock for all instances, so downloads would wait for each other."""

        def __init__(self, func):
            super().__init__(func)
            self.lock = nullcontext()
