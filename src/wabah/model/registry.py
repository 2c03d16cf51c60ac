"""One object for each key, for as long as that object is in use (hash consing)."""

from collections.abc import Hashable
from threading import Lock
from typing import Generic, TypeVar
from weakref import ref

Item = TypeVar("Item")

_FEWEST_BEFORE_A_SWEEP = 20_000


class Registry(dict[Hashable, ref[Item]], Generic[Item]):
    """Weak references by key. Dead ones are swept out now and then, which is faster than a WeakValueDictionary."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._next_sweep = _FEWEST_BEFORE_A_SWEEP

    def admit(self, key: Hashable, item: Item) -> Item:
        """The item, unless another thread has just admitted one with this key."""
        reference = ref(item)
        with self._lock:
            known = self.setdefault(key, reference)()
            if known is None:
                self[key], known = reference, item
            if len(self) > self._next_sweep:
                self._sweep()
        return known

    def _sweep(self) -> None:
        # A key may be all that keeps an older item alive, so the newest go first.
        keys = list(self)
        while keys:
            key = keys.pop()
            if self[key]() is None:
                del self[key]
        self._next_sweep = max(_FEWEST_BEFORE_A_SWEEP, 2 * len(self))
