"""Results that are kept under a digest of all that they were worked out from."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

import numpy as np

Result = TypeVar("Result")


class Memory(Generic[Result]):
    """The latest so many results. No change of the data can leave one stale, or alter an answer."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._results: OrderedDict[bytes, Result] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, inputs: Iterable[np.ndarray], work: Callable[[], Result]) -> Result:
        """The result of `work`, which must depend on nothing but the `inputs`."""
        digest = hashlib.sha256()
        for array in inputs:
            digest.update(f"{array.dtype}{array.shape}".encode())
            digest.update(np.ascontiguousarray(array).view(np.uint8).data)
        key = digest.digest()
        with self._lock:
            result = self._results.pop(key, None)
        if result is None:
            result = work()
        with self._lock:
            self._results[key] = result
            while len(self._results) > self._size:
                self._results.popitem(last=False)
        return result

    def clear(self) -> None:
        with self._lock:
            self._results.clear()
