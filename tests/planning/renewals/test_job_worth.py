import numpy as np
import pytest

from lineward.analysis.wear.ageing import Ageing
from lineward.planning.renewals.interval import Economics
from lineward.planning.renewals.job_worth import job_worths

YEAR = 365.25


def test_the_worked_example_of_a_renewals_benefit():
    ageing = Ageing(*np.array([[0.25 / YEAR**2], [2], [1], [4 * YEAR]]))
    economics = Economics(ageing, np.array([1000.0]), np.array([4000.0]))
    (job,) = job_worths(economics, [[0.0]], np.ones(1), {(0, 0.0): 0.0})
    found = economics.interval_days[0] / YEAR, job.failures_avoided, job.benefit
    assert found == pytest.approx((4, 8, 8000))
