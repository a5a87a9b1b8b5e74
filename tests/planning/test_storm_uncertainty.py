import math

import pytest

from lineward.planning.valuing.uncertainty import Uncertainty


@pytest.mark.parametrize("amount", [0.0, -6.8e-13])
def test_a_saving_in_storms_that_is_nothing_but_rounding_adds_no_uncertainty(amount):
    assert Uncertainty.as_factor(amount, -9.6e-13).around(100) == (100, 100)


def test_the_interval_is_one_factor_either_way():
    log_sd_of_one = math.sqrt(math.e - 1)
    low, high = Uncertainty.as_factor(10, 10 * log_sd_of_one).around(10)
    assert (low, high) == pytest.approx((10 / 5.18, 10 * 5.18), rel=1e-3)
