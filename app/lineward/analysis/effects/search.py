"""The peak of a posterior, and the likelihood-ratio interval of one of its parameters.

A point is a vector of all the parameters, and `free` lists the places in it that may move. The
loss is minus the logarithm of the posterior. It takes a point in each row and gives a value for
each, so every step here asks for all the points that it needs at once.
"""

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np
from scipy import optimize

Loss = Callable[[np.ndarray], np.ndarray]

# How far a parameter is moved to take a finite difference.
_STEP_SIZE_NUDGE = 0.1
_RIDGE_NUDGE = 0.02
_SLOPE_NUDGE_STEPS = 1e-5

_LONGEST_STEP = 1.0
"""Holds where the loss is nearly flat at the start, or curves the wrong way."""
_SLOPE_TOLERANCE = 0.01
"""The search ends when no slope is steeper. In its units, that is about 0.01 of a standard error
from the peak."""
_MOST_ITERATIONS = 60
_RIDGE_SHARES = np.concatenate([[0], np.geomspace(0.003, 1, 15)])
"""Where the ridge is sampled, as shares of the way from the peak to a bound. They crowd towards
the peak, so that they serve a narrow interval as well as a wide one."""


def find_peak(
    loss: Loss, start: np.ndarray, free: np.ndarray, bounds: optimize.Bounds
) -> np.ndarray:
    """Find the point of least loss within the bounds."""
    # The search moves in steps of about one standard error, which takes it far fewer of them.
    step_size = _rough_standard_errors(loss, start, free)
    step_vectors = np.eye(len(start))[free] * step_size[:, None]

    def loss_and_slope(steps: np.ndarray) -> tuple[float, np.ndarray]:
        point = start + steps @ step_vectors
        at_point, *nudged = loss(np.vstack([point, point + _SLOPE_NUDGE_STEPS * step_vectors]))
        return at_point, (np.array(nudged) - at_point) / _SLOPE_NUDGE_STEPS

    search = optimize.minimize(
        loss_and_slope,
        np.zeros(len(free)),
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(
            (bounds.lb - start)[free] / step_size, (bounds.ub - start)[free] / step_size
        ),
        options={"ftol": 0, "gtol": _SLOPE_TOLERANCE, "maxiter": _MOST_ITERATIONS},
    )
    return start + search.x @ step_vectors


def _rough_standard_errors(loss: Loss, point: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Return 1/√(the loss's curvature), along each free parameter alone."""
    nudges = _STEP_SIZE_NUDGE * np.eye(len(point))[free]
    at_point, *nudged = loss(np.vstack([point, point + nudges, point - nudges]))
    above, below = np.reshape(nudged, (2, -1))
    curvature = (above + below - 2 * at_point) / _STEP_SIZE_NUDGE**2
    return np.maximum(curvature, 1 / _LONGEST_STEP**2) ** -0.5


def ridge_direction(
    loss: Loss, peak: np.ndarray, free: np.ndarray, *, place: int, least_curvature: float
) -> np.ndarray:
    """Return how far each parameter's best value moves for each unit of the one at `place`.

    That is −H⁻¹·h, where H is the loss's curvature among the other free parameters, and h that
    between them and this one. In no direction is H taken to be less than `least_curvature`.
    """
    curvature = _curvature(loss, peak, free)
    is_other = free != place
    among_others = curvature[np.ix_(is_other, is_other)]
    with_others = curvature[np.ix_(is_other, ~is_other)].ravel()
    eigenvalues, eigenvectors = np.linalg.eigh(among_others)
    inverse = (eigenvectors / np.maximum(eigenvalues, least_curvature)) @ eigenvectors.T
    direction = np.zeros(len(peak))
    direction[place] = 1
    direction[free[is_other]] = -inverse @ with_others
    return direction


def _curvature(loss: Loss, point: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Return the loss's second derivatives in the free parameters, by forward differences."""
    nudges = _RIDGE_NUDGE * np.eye(len(point))[free]
    pairs = list(combinations_with_replacement(range(len(free)), 2))
    at_point, *nudged_once = loss(np.vstack([point, point + nudges]))
    nudged_twice = loss(np.array([point + nudges[row] + nudges[column] for row, column in pairs]))
    curvature = np.zeros((len(free), len(free)))
    for (row, column), at_both in zip(pairs, nudged_twice, strict=True):
        difference = at_both - nudged_once[row] - nudged_once[column] + at_point
        curvature[row, column] = curvature[column, row] = difference / _RIDGE_NUDGE**2
    return curvature


def walk_ridge(
    loss: Loss, peak: np.ndarray, direction: np.ndarray, distance: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return shifts from 0 to `distance` along the ridge, and how many standard errors out each is.

    The latter is √(2·the rise in the loss), which is never let fall on the way out. It is nearly
    straight in the shift, and so safe to interpolate.
    """
    shifts = distance * _RIDGE_SHARES
    losses = loss(peak + np.outer(shifts, direction))
    rise = np.maximum.accumulate(np.maximum(losses - losses[0], 0))
    return shifts, np.sqrt(2 * rise)
