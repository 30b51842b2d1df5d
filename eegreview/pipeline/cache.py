"""Results kept by what they depend on, shared between threads."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Store:
    """Drops the least recently used beyond a total size. Two threads that want one result compute it once."""

    def __init__(self, capacity: int) -> None:
        self._capacity, self._size = capacity, 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._underway: set[Hashable] = set()
        self._changed = threading.Condition()

    def get(self, key: Hashable, compute: Callable[[], T], size_of: Callable[[T], int] = lambda _value: 1) -> T:
        with self._changed:
            self._changed.wait_for(lambda: key not in self._underway)
            if key in self._entries:
                self._entries.move_to_end(key)
                kept: T = self._entries[key][0]
                return kept
            self._underway.add(key)
        try:
            value = compute()
            self._keep(key, value, size_of(value))
        finally:
            with self._changed:
                self._underway.remove(key)
                self._changed.notify_all()
        return value

    def clear(self) -> None:
        with self._changed:
            self._entries.clear()
            self._size = 0

    def _keep(self, key: Hashable, value: object, size: int) -> None:
        with self._changed:
            self._entries[key] = (value, size)
            self._size += size
            while self._size > self._capacity and len(self._entries) > 1:
                self._size -= self._entries.popitem(last=False)[1][1]


class Cache:
    """Separate stores, so that hours of samples streaming past do not push out a model or the detections."""

    def __init__(self, sample_bytes: int = 96 * 2**20) -> None:
        self.samples = Store(sample_bytes)
        self.events = Store(300_000)
        self.models = Store(16)
