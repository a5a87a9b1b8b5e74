"""Results that are kept under a digest of all that they were worked out from."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

import numpy as np

Result = TypeVar("Result")


class Memory(Generic[Result]):
    """The latest so many results. No change of the data can leave one stale, or alter an answer."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._kept: OrderedDict[Hashable, tuple[bytes, Result]] = OrderedDict()
        self._lock = threading.Lock()

    def get(
        self, inputs: Iterable[np.ndarray], work: Callable[[], Result], place: Hashable = None
    ) -> Result:
        """Return the result of `work`, which must depend on nothing but the `inputs`.

        A large result can name a `place`, where it replaces the one before it.
        """
        hashed = hashlib.sha256()
        for array in inputs:
            hashed.update(f"{array.dtype}{array.shape}".encode())
            hashed.update(np.ascontiguousarray(array).view(np.uint8).data)
        digest = hashed.digest()
        place = digest if place is None else place
        with self._lock:
            kept = self._kept.pop(place, None)
        if kept is None or kept[0] != digest:
            kept = digest, work()
        with self._lock:
            self._kept[place] = kept
            while len(self._kept) > self._size:
                self._kept.popitem(last=False)
        return kept[1]
