from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import causal
from helpers import workspace_of
from lineward.analysis.fleet.cause_model import fit_cause_model
from lineward.services.fleet import load_fleet


@pytest.mark.parametrize("seed", range(3))
def test_only_the_family_that_has_a_season_gets_one(seed):
    """Tree faults follow a beta law that peaks on 1 September; storms come at any time."""
    fleet = causal.simulate(replace(causal.WORLDS["drifting, shared, storms"], lines=100), seed)
    with closing(workspace_of(fleet)) as workspace:
        model = fit_cause_model(load_fleet(workspace, fleet.as_of), [], {})
    (seasonal,) = np.flatnonzero(np.ptp(model.season, axis=1))
    assert model.kinds[seasonal].family == "vegetation"
    assert model.season[seasonal, 5:11].sum() / 12 == pytest.approx(0.76, abs=0.06)
