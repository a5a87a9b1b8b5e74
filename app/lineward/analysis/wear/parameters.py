"""The parameters of a group's likelihood: their names, priors and bounds.

likelihood.py has the model that they belong to. Weak normal priors keep each parameter sensible
where the data says nothing about it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from lineward.analysis.failures.months import YEAR_MONTHS
from lineward.support.clock import YEAR_DAYS

ASSUMED_EFFECTIVENESS = 0.7
"""ρ where no renewals are on record, and the centre of its prior where some are."""

SEASON_HARMONICS = 3
SEASON_TERMS = 2 * SEASON_HARMONICS

# The scale of `start_age` is nearly linear below this age and logarithmic above it, so that it
# holds both new units and very old ones.
_AGE_UNIT_YEARS = 0.25

# The names of the fields of `Parameters`, for saying which of them a fit may move.
LOG_BETA = "log_beta"
EFFECTIVENESS = "effectiveness"
START_AGE = "start_age"
LOG_LEVEL = "log_level"
LOG_FRAILTY_SHAPE = "log_frailty_shape"
LENGTH_POWER = "length_power"
SEASON = "season"

_SINGLE_NUMBERS = (LOG_BETA, EFFECTIVENESS, START_AGE, LOG_LEVEL, LOG_FRAILTY_SHAPE, LENGTH_POWER)


@dataclass(frozen=True)
class Parameters:
    """One number for each parameter: its value or, say, its bound or its standard error.

    log_beta            ln β
    effectiveness       ρ
    start_age           the age as records begin, if no date gives it: see `start_age_days`
    log_level           ln(the failures expected of the group / those counted)
    log_frailty_shape   ln k: the greater it is, the more alike the units are
    length_power        γ
    season              the weights of the cosine and sine of each yearly harmonic in turn
    """

    log_beta: float
    effectiveness: float
    start_age: float
    log_level: float
    log_frailty_shape: float
    length_power: float
    season: np.ndarray

    @property
    def beta(self) -> float:
        return math.exp(self.log_beta)

    @property
    def frailty_shape(self) -> float:
        return math.exp(self.log_frailty_shape)

    def monthly_factors(self) -> np.ndarray:
        """The season's factor for each month from January, not yet scaled to a mean of one."""
        return np.exp(HARMONICS @ self.season)

    def without_wear(self) -> "Parameters":
        return replace(
            self,
            log_beta=NO_WEAR.log_beta,
            effectiveness=NO_WEAR.effectiveness,
            start_age=NO_WEAR.start_age,
        )

    def without_season(self) -> "Parameters":
        return replace(self, season=np.zeros(SEASON_TERMS))

    def packed(self) -> np.ndarray:
        """As one vector, for the optimiser and for linear algebra."""
        return np.concatenate([[getattr(self, name) for name in _SINGLE_NUMBERS], self.season])

    @classmethod
    def unpacked(cls, vector: np.ndarray) -> "Parameters":
        numbers = dict(zip(_SINGLE_NUMBERS, vector[:-SEASON_TERMS].tolist(), strict=True))
        return cls(**numbers, season=vector[-SEASON_TERMS:].copy())


def packed_positions(names: Sequence[str]) -> list[int]:
    """Where the named parameters lie in `Parameters.packed`."""
    positions: list[int] = []
    for name in names:
        if name == SEASON:
            positions.extend(range(len(_SINGLE_NUMBERS), len(_SINGLE_NUMBERS) + SEASON_TERMS))
        else:
            positions.append(_SINGLE_NUMBERS.index(name))
    return positions


def start_age_days(start_age: float) -> float:
    """The age that a value a of `Parameters.start_age` stands for: (e^a − 1)/4 years."""
    return _AGE_UNIT_YEARS * math.expm1(start_age) * YEAR_DAYS


def start_age_slope_years(start_age: float) -> float:
    """The slope of that age, in years, with respect to a."""
    return _AGE_UNIT_YEARS * math.exp(start_age)


def _harmonics() -> np.ndarray:
    """By month and term of the season, each harmonic's cosine and sine in mid-month."""
    mid_month_angles = (np.arange(YEAR_MONTHS) + 0.5) * np.pi / (YEAR_MONTHS / 2)
    angles = np.outer(mid_month_angles, np.arange(1, SEASON_HARMONICS + 1))
    return np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(YEAR_MONTHS, SEASON_TERMS)


HARMONICS = _harmonics()

NO_WEAR = Parameters(
    log_beta=0.0,
    effectiveness=ASSUMED_EFFECTIVENESS,
    start_age=0.0,
    log_level=0.0,
    log_frailty_shape=1.5,  # k is 4.5, at which units differ by about half of their mean rate.
    length_power=1.0,  # Failures in proportion to length.
    season=np.zeros(SEASON_TERMS),
)
"""A steady rate with no season. Every fit starts here, and the priors are centred here."""

PRIOR_SD = Parameters(
    log_beta=1.0,
    effectiveness=0.25,
    start_age=4.0,
    log_level=10.0,
    log_frailty_shape=2.0,
    length_power=0.5,
    season=np.array([1, 1, 0.5, 0.5, 0.3, 0.3]),  # The quicker a harmonic, the smaller.
)
LOWER_BOUNDS = Parameters(
    log_beta=math.log(0.2),
    effectiveness=0.0,
    start_age=0.0,
    log_level=-5.0,
    log_frailty_shape=-3.0,  # k is 0.05: a few units have nearly all the failures.
    length_power=0.0,
    season=np.full(SEASON_TERMS, -4.0),
)
UPPER_BOUNDS = Parameters(
    log_beta=math.log(6),
    effectiveness=1.0,
    start_age=5.5,  # 61 years.
    log_level=5.0,
    log_frailty_shape=9.0,  # k is 8,100: units differ by about 1%.
    length_power=1.5,
    season=np.full(SEASON_TERMS, 4.0),
)

_PACKED_PRIOR_MEAN = NO_WEAR.packed()
_PACKED_PRIOR_SD = PRIOR_SD.packed()


def bounds_of(name: str) -> tuple[float, float]:
    """The lowest and highest value of a parameter other than the season."""
    return getattr(LOWER_BOUNDS, name), getattr(UPPER_BOUNDS, name)


class LogDensity(NamedTuple):
    """A log density less a constant, and its gradient in the order of `Parameters.packed`."""

    value: float
    gradient: np.ndarray


def log_prior(point: Parameters) -> LogDensity:
    z_scores = (point.packed() - _PACKED_PRIOR_MEAN) / _PACKED_PRIOR_SD
    return LogDensity(value=float(-z_scores @ z_scores / 2), gradient=-z_scores / _PACKED_PRIOR_SD)


def prior_mass(name: str, edges: np.ndarray) -> np.ndarray:
    """The prior probability that one parameter lies between each pair of neighbouring `edges`.

    A step with no width takes all that lies below it. So a starting age of zero has even
    odds, until the failures say otherwise.
    """
    below = special.ndtr((edges - getattr(NO_WEAR, name)) / getattr(PRIOR_SD, name))
    return np.where(np.diff(edges) > 0, np.diff(below), below[1:])
