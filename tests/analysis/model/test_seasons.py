from dataclasses import replace

import numpy as np
import pytest

import causal
from fleets import as_history
from lineward.analysis.model.fit import fit_fleet


@pytest.mark.parametrize("seed", range(3))
def test_only_the_family_that_has_a_season_gets_one(seed):
    """Tree faults follow a beta law that peaks on 1 September; storms come at any time."""
    fleet = causal.simulate(replace(causal.WORLDS["drifting, shared, storms"], lines=100), seed)
    group = fit_fleet(as_history(fleet))[0].group
    calm = [number for number, kind in enumerate(group.kinds) if not kind.is_storm]
    (seasonal,) = (number for number in calm if np.ptp(group.season[number]) > 0.1)
    assert group.kinds[seasonal].family == "vegetation"
    assert group.season[seasonal, 5:11].sum() / 12 == pytest.approx(0.76, abs=0.06)
