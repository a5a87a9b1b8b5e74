"""The efficiency of maintenance, from fleets whose truth is known."""

import math

import numpy as np
import pytest

from fleets import events, history_of, simulated
from lineward.studies.efficiency import estimate_efficiency, recent_renewals_per_year
from lineward.support.errors import NoEstimateError


def test_the_efficiency_is_recovered_though_the_worst_lines_are_renewed_most():
    random, failed, renewed = np.random.default_rng(0), [], []
    for line, bare in enumerate(np.linspace(3, 20, 60)):
        done = np.sort(random.uniform(0, 3652.5, random.poisson(bare / 2)))
        renewed += [(line, day) for day in done]
        for start in np.arange(10) * 365.25:
            rate = ((done >= start - 730.5) & (done < start)).sum() / 2
            failed += [
                (line, day)
                for day in start
                + random.uniform(0, 365, random.poisson(bare * math.exp(-0.5 * rate)))
            ]
    history = history_of(events(*np.array(failed).T, 5.0), 3652.5, 60, events(*np.array(renewed).T))
    found = estimate_efficiency(history, np.arange(60), history.failures())
    assert 0.35 < found.low < 0.5 < found.high < 0.65
    recent = sum(line == 59 and day >= 3652.5 - 730.5 for line, day in renewed)
    assert recent_renewals_per_year(history, 59) == recent / 2 > 0


@pytest.mark.parametrize("renewed", [False, True])
def test_a_log_without_renewals_or_benefit_cannot_give_the_efficiency(renewed):
    history = simulated(1, renewed=renewed).history
    with pytest.raises(NoEstimateError, match="cannot give"):
        estimate_efficiency(history, np.arange(40), history.failures())
