"""The one cache of results. Its key is the function and all of its arguments.

    memory.of(fit)(log)

calls `fit(log)`, or returns what an equal call gave before. No input can be left out of the key,
since the function can be given nothing in any other way: a closure is refused, and so is an
argument that cannot be pickled. Results are shared, so never alter one.
"""

import hashlib
import pickle
import threading
import uuid
import weakref
from collections.abc import Callable, Hashable
from functools import cached_property, partial
from types import SimpleNamespace
from typing import Any, NamedTuple, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Edition:
    """One state of something that is too large to read through for a key, such as a database.

    An argument that has one as its `edition` is keyed by that alone, so it must take a new one
    whenever it changes. What was worked out from the old one is then forgotten.
    """

    def __init__(self) -> None:
        self.name = uuid.uuid4().hex


class _Kept(NamedTuple):
    digest: bytes
    editions: list[weakref.ref[Edition]]
    result: Any


class Memory:
    """The latest results of each function. Threads that need the same one share one run."""

    def __init__(self) -> None:
        self._kept: dict[Callable[..., Any], dict[Hashable, _Kept]] = {}
        self._turns: dict[Callable[..., Any], threading.RLock] = {}
        self._lock = threading.Lock()

    def of(
        self, function: Callable[Arguments, Result], *, most: int = 6, place: Hashable = None
    ) -> Callable[Arguments, Result]:
        """Return the function, with up to `most` of its results remembered.

        A large result can name a `place`, where it replaces the one before it. Neither has a
        bearing on what is returned. Nor may the keyword `progress`, which is not in the key.
        """
        return partial(self._call, function, most, place)

    def _call(
        self, function: Callable[..., Any], most: int, place: Hashable, /, *args: Any, **named: Any
    ) -> Any:
        with self._turns.setdefault(function, threading.RLock()):
            key = _Key(function, args, {k: v for k, v in named.items() if k != "progress"})
            place = key.digest if place is None else place
            self.forget_outdated()
            with self._lock:
                results = self._kept.setdefault(function, {})
                kept = results.pop(place, None)
            if kept is None or kept.digest != key.digest:
                del kept  # The old result makes room before the new one is worked out.
                editions = [weakref.ref(edition) for edition in key.editions]
                kept = _Kept(key.digest, editions, function(*args, **named))
            with self._lock:
                results[place] = kept
                for oldest in list(results)[:-most]:
                    del results[oldest]
            return kept.result

    def forget_outdated(self) -> None:
        """Drop the results of editions that are gone, and then what was worked out from those."""
        with self._lock:
            while outdated := [
                (results, place)
                for results in self._kept.values()
                for place, kept in results.items()
                if any(edition() is None for edition in kept.editions)
            ]:
                for results, place in outdated:
                    del results[place]


class _Key(pickle.Pickler):
    """The `digest` of some values, and the `editions` among them. Nothing is ever unpickled."""

    def __init__(self, *values: object) -> None:
        hashed = hashlib.sha256()
        super().__init__(
            SimpleNamespace(write=hashed.update),
            protocol=5,
            buffer_callback=lambda array: hashed.update(hashlib.sha256(array.raw()).digest()),
        )
        self.fast = True  # Equal values give one digest, whether or not they are one object.
        self.editions: list[Edition] = []
        self._derived: dict[type, set[str]] = {}
        self.dump(values)
        self.digest = hashed.digest()

    def persistent_id(self, value: Any) -> Any:
        """Stand in for a frozenset. With `fast` set, Python's pickler fails on its fiftieth."""
        return sorted(value, key=repr) if type(value) is frozenset else None

    def reducer_override(self, value: Any) -> Any:
        """Return what stands for a value in the key, if that is not just its pickle."""
        kind = type(value)
        if kind is Memory:
            return str, ()
        if isinstance(edition := getattr(value, "edition", None), Edition):
            self.editions.append(edition)
            return str, (edition.name,)
        if kind not in self._derived:
            members = vars(kind).items()
            self._derived[kind] = {k for k, v in members if isinstance(v, cached_property)}
        if derived := self._derived[kind]:  # These follow from the rest, but come and go.
            return kind, ({k: v for k, v in vars(value).items() if k not in derived},)
        return NotImplemented
