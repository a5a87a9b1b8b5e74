"""The time-adaptable schedule of Munteanu and Nemeș, section 3. All times are ages, in days.

A service leaves the part as old as it was. Surviving to it is news, and moves the later dates.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from scipy import integrate, special

RELIABILITY, RESIDUAL_LIFE = "reliability", "residual-life"
INSPECTION, MAINTENANCE, LIFE_LIMIT = "inspection", "maintenance", "life limit"


@dataclass(frozen=True)
class Life:
    """R(t) = exp(−(t/scale)^β)."""

    beta: float
    scale_days: float

    def mean_residual_life(self, age: float) -> float:
        """∫R from the age on, over R at that age (eq. 16)."""
        power = 1 / self.beta
        exposure = (age / self.scale_days) ** self.beta
        if exposure < 1e-200:
            return self.scale_days * math.gamma(1 + power)
        if exposure < 500:
            return float(
                self.scale_days
                * math.gamma(1 + power)
                * special.gammaincc(power, exposure)
                * math.exp(exposure)
            )
        tail = integrate.quad(
            lambda x: (1 + x / exposure) ** (power - 1) * math.exp(-x), 0, math.inf
        )[0]
        return float(age * power / exposure * tail)

    def next_age(self, survived: float, first: float, rule: str = RELIABILITY) -> float:
        """When work falls due after surviving to an age, if a new part would get it at `first`.

        By reliability, the risk until then is what it was over `first`. By residual life, the
        wait is the same share of the life that is left.
        """
        if rule == RESIDUAL_LIFE:
            return survived + first * self.mean_residual_life(survived) / self.mean_residual_life(0)
        larger, smaller = max(survived, first), min(survived, first)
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
    """The loop of section 3.3: take the earliest of the three, then adjust. It ends at the limit.

    `firsts` has the age at which a new part would get each work, and `last` the age at which each
    was last done. Maintenance includes an inspection. Any service extends the life limit; only
    maintenance moves the next maintenance, or frequent inspections would put it off for ever.
    """
    done = dict.fromkeys(firsts, 0.0) | dict(last or {})
    services: list[Service] = []
    while len(services) < count:
        latest = max(done.values())
        since = {INSPECTION: latest, MAINTENANCE: done[MAINTENANCE], LIFE_LIMIT: latest}
        due = {work: life.next_age(since[work], first, rule) for work, first in firsts.items()}
        order = [work for work in (LIFE_LIMIT, MAINTENANCE, INSPECTION) if work in due]
        work = min(order, key=lambda name: round(due[name], 6))
        done[work] = age = max(due[work], latest)
        if work == LIFE_LIMIT:
            return [*services, Service(work, age, age)]
        services.append(Service(work, age, life.next_age(age, firsts[LIFE_LIMIT], rule)))
    return services
