"""A schedule of inspections and maintenance that adapts to a part's age, in days.

After section 3 of Munteanu and Nemeș, "Methods for maintenance optimization of power system
components". A service leaves the part as old as it was. Surviving to it is news, and moves the
later dates.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from scipy import integrate, special

from lineward.support import clock

RELIABILITY, RESIDUAL_LIFE = "reliability", "residual-life"
INSPECTION, MAINTENANCE, LIFE_LIMIT = "inspection", "maintenance", "life limit"


_AS_NEW_EXPOSURE = 1e-200
"""Below this the part is as good as new, and the incomplete gamma function is not needed."""
_OVERFLOW_EXPOSURE = 500
"""Above this e^exposure nears the largest float, so the integral is taken numerically."""
_SAME_AGE_DIGITS = 6
"""Two kinds of work whose ages agree to this many decimals of a day fall due together."""
_FIRST_AGE_KEYS = {
    MAINTENANCE: "first_interval_days",
    LIFE_LIMIT: "operating_life_days",
    INSPECTION: "inspection_interval_days",
}


@dataclass(frozen=True)
class Life:
    """A Weibull life: R(t) = exp(−(t/η)^β), at the age t and the scale η, both in days.

    (t/η)^β is called the exposure here.
    """

    beta: float
    scale_days: float

    def mean_residual_life(self, age_days: float) -> float:
        """Return ∫R from the age on, over R at that age (eq. 16), in days."""
        power = 1 / self.beta
        exposure = (age_days / self.scale_days) ** self.beta
        if exposure >= _OVERFLOW_EXPOSURE:

            def integrand(extra: float) -> float:
                return (1 + extra / exposure) ** (power - 1) * math.exp(-extra)

            return float(age_days * power / exposure * integrate.quad(integrand, 0, math.inf)[0])
        mean_life_days = self.scale_days * math.gamma(1 + power)
        if exposure < _AS_NEW_EXPOSURE:
            return mean_life_days
        return float(mean_life_days * special.gammaincc(power, exposure) * math.exp(exposure))

    def next_age(self, survived_days: float, first_days: float, rule: str = RELIABILITY) -> float:
        """Return when work falls due at an age t, if a new part would get it at T.

        By reliability it is (t^β + T^β)^(1/β): the risk until then is what it was over T. By
        residual life it is t + T·L(t)/L(0): the wait is the same share of the mean life L left.
        """
        if rule == RESIDUAL_LIFE:
            left_days = self.mean_residual_life(survived_days)
            return survived_days + first_days * left_days / self.mean_residual_life(0)
        # Dividing by the larger age keeps the powers from overflowing.
        larger, smaller = max(survived_days, first_days), min(survived_days, first_days)
        return larger * (1 + (smaller / larger) ** self.beta) ** (1 / self.beta)


@dataclass(frozen=True)
class Service:
    """Work at an age, and the life limit as it stands after that work."""

    work: str
    age_days: float
    life_limit_days: float


def schedule(
    life: Life,
    firsts: Mapping[str, float],
    rule: str,
    count: int,
    last: Mapping[str, float] | None = None,
) -> list[Service]:
    """Run the loop of section 3.3 until the limit: take the earliest of the three, and adjust.

    `firsts` has the age at which a new part would get each work, and `last` the age at which each
    was last done. Maintenance includes an inspection. Any service extends the life limit; only
    maintenance moves the next maintenance, or frequent inspections would put it off for ever.
    """
    done_at = dict.fromkeys(firsts, 0.0) | dict(last or {})
    greatest_first = [work for work in (LIFE_LIMIT, MAINTENANCE, INSPECTION) if work in firsts]
    services: list[Service] = []
    while len(services) < count:
        latest = max(done_at.values())
        survived = {INSPECTION: latest, MAINTENANCE: done_at[MAINTENANCE], LIFE_LIMIT: latest}
        due_at = {work: life.next_age(survived[work], firsts[work], rule) for work in firsts}
        work = min(greatest_first, key=lambda name: round(due_at[name], _SAME_AGE_DIGITS))
        age_days = done_at[work] = max(due_at[work], latest)
        if work == LIFE_LIMIT:
            return [*services, Service(work, age_days, age_days)]
        services.append(Service(work, age_days, life.next_age(age_days, firsts[LIFE_LIMIT], rule)))
    return services


def services(inputs: Mapping[str, Any], last: Mapping[str, float] | None = None) -> list[Service]:
    """Run that loop for a study's inputs, from its last service or the ages in `last`."""
    firsts = {work: inputs[key] for work, key in _FIRST_AGE_KEYS.items() if inputs[key]}
    if last is None:
        last = {MAINTENANCE: inputs["service_age_days"]}
    life = Life(inputs["beta"], inputs["scale_days"])
    return schedule(life, firsts, inputs["rule"], inputs["count"], last)


def due_date(installed: date | None, age_days: float) -> date | None:
    """Return None where the date is unknown, or lies past the last year of the calendar."""
    if installed is None or installed.year + age_days / 365 >= clock.LAST_YEAR:
        return None
    return installed + timedelta(days=int(age_days))
