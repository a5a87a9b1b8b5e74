"""Positions on the Earth, and on the sheet of a map.

A *position* is a longitude and a latitude in degrees of WGS 84, in that order. The *sheet* is the
Web Mercator square, from 0 to 1 eastwards and southwards, on which map tiles are cut.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lineward.support.arrays import ranges
from lineward.support.floats import TINY

EQUATOR_KM = 40_075.017
_MOST_LATITUDE = 85.0


@dataclass(frozen=True, eq=False)
class Polylines:
    """Lines through `points`, laid end to end. `sizes` has the number of points in each."""

    points: np.ndarray
    sizes: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence["Polylines"]) -> "Polylines":
        points = np.concatenate([np.zeros((0, 2)), *(part.points for part in parts)])
        return cls(points, np.concatenate([np.zeros(0, int), *(part.sizes for part in parts)]))

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, which: np.ndarray | slice) -> "Polylines":
        sizes = self.sizes[which]
        return Polylines(self.points[ranges(self.first[which], sizes)[1]], sizes)

    @cached_property
    def first(self) -> np.ndarray:
        """Return where each one begins among the points."""
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def segments(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the polyline of each straight piece, and its ends as rows of x, y, x and y."""
        owner, start = ranges(self.first, self.sizes - 1)
        return owner, np.ascontiguousarray(
            np.hstack((self.points[start], self.points[start + 1])).T
        )

    @cached_property
    def middles(self) -> np.ndarray:
        """Return a point on each: the middle of its middle piece."""
        start = self.first + self.sizes // 2 - 1
        return np.asarray((self.points[start] + self.points[start + 1]) / 2)

    def centres(self, group: np.ndarray, size: int) -> np.ndarray:
        """Return a point on the lines of each group, near their middle, or NaN if it has none.

        A line whose `group` is −1 is in none.
        """
        points, group = self.middles[group >= 0], group[group >= 0]
        sums = np.column_stack([np.bincount(group, one, size) for one in points.T])
        means = sums[group] / np.bincount(group)[group, None]
        return least_of_each(points, np.hypot(*(points - means).T), group, size)


def least_of_each(
    points: np.ndarray, score: np.ndarray, group: np.ndarray, size: int
) -> np.ndarray:
    """Return the point with the least score in each group, or NaN where a group has none."""
    least, found = np.full(size, np.inf), np.full((size, 2), np.nan)
    np.minimum.at(least, group, score)
    is_least = score == least[group]
    found[group[is_least]] = points[is_least]
    return found


def distances(ends: np.ndarray, point: np.ndarray) -> np.ndarray:
    """Return how far a point is from each straight piece, given a row of x, y, x and y for each."""
    along, offset = ends[:, 2:] - ends[:, :2], point - ends[:, :2]
    length = np.maximum(np.einsum("ij,ij->i", along, along), TINY)
    share = np.clip(np.einsum("ij,ij->i", offset, along) / length, 0, 1)
    return np.asarray(np.hypot(*(offset - share[:, None] * along).T))


def box_of(points: np.ndarray) -> np.ndarray:
    """Return the two opposite corners of the box around some points."""
    return np.array([points.min(axis=0), points.max(axis=0)])


def are_degrees(positions: np.ndarray) -> np.ndarray:
    return (np.abs(positions[..., 0]) <= 180) & (np.abs(positions[..., 1]) <= 90)


def on_sheet(positions: np.ndarray, meridian: float = 0.0) -> np.ndarray:
    """Project positions. Those within 180° of the `meridian` stay together, as Fiji's must."""
    east = (positions[..., 0] - meridian + 180) % 360 + meridian
    north = np.radians(np.clip(positions[..., 1], -_MOST_LATITUDE, _MOST_LATITUDE))
    return np.stack((east / 360, 0.5 - np.arcsinh(np.tan(north)) / (2 * np.pi)), axis=-1)


def in_degrees(points: np.ndarray) -> np.ndarray:
    """Return the positions of points on the sheet."""
    north = np.degrees(np.arctan(np.sinh(2 * np.pi * (0.5 - points[..., 1]))))
    return np.stack((points[..., 0] % 1 * 360 - 180, north), axis=-1)


def sheet_km(points: np.ndarray) -> np.ndarray:
    """Return the km on the ground that the sheet's side stands for, at each point."""
    return np.asarray(EQUATOR_KM / np.cosh(2 * np.pi * (0.5 - points[..., 1])))


def km_apart(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Return the distance between positions, on a sphere."""
    (east, north), (far_east, far_north) = np.radians(one).T, np.radians(other).T
    across = np.cos(north) * np.cos(far_north) * np.sin((far_east - east) / 2) ** 2
    haversine = np.sin((far_north - north) / 2) ** 2 + across
    return np.asarray(EQUATOR_KM / np.pi * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))


def position_text(position: np.ndarray | Sequence[float], decimals: int = 5) -> str:
    """Write a position as a phone or a satnav takes it: latitude first, with decimal points."""
    longitude, latitude = position
    north = f"{abs(latitude):.{decimals}f}° {'S' if latitude < 0 else 'N'}"
    return f"{north}, {abs(longitude):.{decimals}f}° {'W' if longitude < 0 else 'E'}"
