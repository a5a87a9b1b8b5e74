"""Whether two years differ, tried on storms that last several days and on heavy tails."""

import numpy as np
import pytest

from lineward.analysis.failures.change import is_beyond_chance


def year(random, level):
    calm = random.uniform(0, 365, random.poisson(200 * level))
    storms = [
        start + random.exponential(0.3, random.geometric(1 / (15 * level)))
        for start in random.uniform(0, 360, random.poisson(6))
    ]
    days = np.concatenate([calm, *storms])
    return days, random.lognormal(8, 1.5, len(days))


@pytest.mark.parametrize("by_minutes", [False, True])
def test_like_years_seldom_differ_and_a_doubling_mostly_does(by_minutes):
    def share_found(level):
        random, found = np.random.default_rng(1), 0
        for _ in range(400):
            years = year(random, 1), year(random, level)
            pairs = [(days, lost if by_minutes else np.ones(len(days))) for days, lost in years]
            found += is_beyond_chance(*pairs[0], *pairs[1])
        return found / 400

    assert (share_found(1) < 0.1, share_found(2) > 0.6) == (True, True)
