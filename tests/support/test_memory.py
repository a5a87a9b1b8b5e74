"""The key of a remembered result is the function and all of its arguments."""

import pickle
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pytest

from lineward.support.memory import Edition, Memory


@dataclass(frozen=True)
class Log:
    days: np.ndarray
    names: dict
    scale: float = field(default=1.0, compare=False, repr=False)

    @cached_property
    def total(self):
        return self.days.sum()


@dataclass
class Source:
    edition: Edition = field(default_factory=Edition)


def fresh(*_, **__):
    """Return something that no other call does."""
    return Source()


def other(*_, **__):
    return Source()


def a_log():
    return Log(np.arange(6.0), {"North": [1, (2, "tree")]})


def test_equal_arguments_share_a_result_whatever_has_been_worked_out_from_them():
    remembered, used = Memory().of(fresh), a_log()
    assert used.total == 15
    assert remembered(used, used, Memory(), progress=print) is remembered(
        a_log(), a_log(), Memory(), progress=None
    )


@pytest.mark.parametrize(
    "change",
    [
        {"days": np.array([0, 1, 2, 3, 4, 5.000001])},
        {"days": np.arange(6.0).reshape(2, 3)},
        {"days": np.arange(6.0).view(np.int64)},
        {"days": np.arange(12.0)[::2]},
        {"names": {"North": [1, (2, "bird")]}},
        {"names": {"South": [1, (2, "tree")]}},
        {"scale": 2.0},
    ],
)
def test_a_change_anywhere_in_an_argument_gives_a_fresh_result(change):
    remembered, changed = Memory().of(fresh), replace(a_log(), **change)
    assert remembered(a_log()) is not remembered(changed)
    assert remembered(log=a_log()) is not remembered(log=changed)


def test_an_array_that_is_altered_in_place_gives_a_fresh_result():
    remembered, log = Memory().of(fresh), a_log()
    before = remembered(log)
    log.days[3] = 0
    assert remembered(log) is not before


def test_functions_and_memories_share_nothing():
    memory = Memory()
    assert memory.of(fresh)(1) is not memory.of(other)(1)
    assert memory.of(fresh)(1) is not Memory().of(fresh)(1)


def test_a_closure_is_refused_since_it_would_hide_an_input():
    hidden = 1
    with pytest.raises((AttributeError, pickle.PicklingError)):
        Memory().of(lambda: hidden)()
    with pytest.raises((AttributeError, pickle.PicklingError)):
        Memory().of(fresh)(lambda: hidden)


def test_a_new_edition_frees_the_old_ones_results_and_theirs():
    memory, source = Memory(), Source()
    second = weakref.ref(memory.of(other)(memory.of(fresh)(source)))
    assert second() is memory.of(other)(memory.of(fresh)(source))
    source.edition = Edition()
    memory.of(fresh)(source)
    assert second() is None


def test_the_least_recently_used_result_goes_first():
    remembered = Memory().of(fresh, most=2)
    one, two = remembered(1), remembered(2)
    remembered(1), remembered(3)
    assert remembered(1) is one
    assert remembered(2) is not two


def test_a_result_replaces_the_one_in_its_place():
    remembered = Memory().of(fresh, place="North")
    first = weakref.ref(remembered(1))
    assert remembered(1) is first()
    assert remembered(2) is not None
    assert first() is None


def test_threads_share_one_run():
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(Memory().of(fresh), [np.zeros(500_000)] * 8))
    assert all(one is results[0] for one in results)


def test_a_key_may_hold_any_number_of_sets():
    sets, memory = [frozenset({number, 0}) for number in range(60)], Memory()
    assert memory.of(list)(sets) is memory.of(list)([frozenset({0, n}) for n in range(60)])
    assert memory.of(list)([*sets[:-1], frozenset()])[-1] == frozenset()
