"""Reading degrees as people write them, and projecting other coordinates with pyproj."""

import math
import os
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Any
from unicodedata import normalize

import numpy as np

from lineward.exchange.values.cells import text_of
from lineward.support.errors import InputError
from lineward.support.geo import are_degrees
from lineward.support.text.advice import advice
from lineward.support.text.names import plain_words

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

_ROWS_TO_A_PART = 50_000
_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?i)(?P<before>[NSEW])?\s*(?P<sign>[-−+])?(?P<degrees>{_NUMBER})"
    rf"(?:(?:\s*[°º˚:-]\s*|\s+)(?:(?P<minutes>{_NUMBER})"
    rf"(?:(?:\s*['′’:-]\s*|\s+)(?:(?P<seconds>{_NUMBER})\s*(?:[\"″”]|['′’]{{2}})?)?)?)?)?"
    r"\s*(?P<after>[NSEW])?"
)
_BETWEEN = (
    r"\s*[;/]\s*",
    r",\s+",
    r"(?<=[NSEW]),?\s+",
    r"(?<=[\d'\"°][NS])(?=\d)",
    r"\s+(?=[NSEW])",
    r"\s+",
    ",",
)
"""What may stand between two angles, the least doubtful first."""
_NAMES_A_FILE = re.compile(r"(?i)grids|PARAMETERFILE|\+\s*(init|file)")


def name_projection() -> str:
    """Return where to name a projection, for the end of a sentence."""
    return advice(window="in step 1", command="with --projection") + ", by a code such as EPSG:3844"


def _angle(text: str) -> tuple[float, str] | None:
    """Return an angle in degrees, and its letter if it has one."""
    found = _ANGLE.fullmatch(text.strip())
    if not found or (found["before"] and found["after"]):
        return None
    texts = [found[part] for part in ("degrees", "minutes", "seconds") if found[part]]
    parts = [float(part.replace(",", ".")) for part in texts]
    letter = (found["before"] or found["after"] or "").upper()
    is_negative = found["sign"] in ("-", "−")
    if max(parts[1:], default=0) >= 60 or not all(map(str.isdigit, texts[:-1])):
        return None
    if is_negative and letter in ("N", "E"):
        return None
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if is_negative or letter in ("S", "W") else degrees, letter


def read_degrees(cell: Any, letters: str) -> float:
    """Read a cell such as 45.5, 45,5 N or 45°30'. `letters` are "NS" or "EW"."""
    with suppress(TypeError, ValueError):
        if math.isfinite(
            plain := float(normalize("NFKC", cell) if isinstance(cell, str) else cell)
        ):
            return plain
    angle = _angle(text_of(cell))
    if angle is None or angle[1] not in letters:
        raise InputError(f'"{cell}" is not a {"latitude" if letters == "NS" else "longitude"}.')
    return angle[0]


def read_position(text: str) -> tuple[float, float]:
    """Read a latitude and then a longitude, unless letters say otherwise. Return a position."""
    for between in _BETWEEN:
        angles = [_angle(half) for half in re.split(between, text.strip(" ()"), flags=re.I)]
        if len(angles) != 2 or not (first := angles[0]) or not (second := angles[1]):
            continue
        if between == "," and "." not in text and not first[1]:
            break  # 45,5 is one number.
        north, east = (second, first) if first[1] in ("E", "W") else (first, second)
        if north[1] in "NS" and east[1] in "EW" and are_degrees(np.array([east[0], north[0]])):
            return east[0], north[0]
    raise InputError(
        f'"{text}" is not a position. Give the latitude and then the longitude, in degrees, such '
        "as 46.5412, 24.5571."
    )


def projection_of(text: str) -> "CRS | None":
    """Return the projection that a code, a full name or a definition gives, if it is on Earth.

    A definition that needs a file of corrections is not followed.
    """
    import pyproj  # It takes a tenth of a second to load.

    if not (text := text.strip()) or _NAMES_A_FILE.search(text):
        return None
    try:
        found = pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError:
        return None
    # PROJ takes any word for the nearest name that it knows.
    is_meant = re.search(r"^\d+$|[:\[=]", text) or plain_words(text) == plain_words(found.name)
    return found if is_meant and (found.is_projected or found.is_geographic) else None


def named_projection(text: str) -> "CRS":
    if (found := projection_of(text)) is None:
        raise InputError(
            f'"{text[:80]}" is not a projection that Lineward knows. Give its code, such as '
            "EPSG:3844, or EPSG:4326 for degrees. The GIS shows it in the layer's properties.",
            "projection",
        )
    return found


def projection_words(projection: "CRS") -> str:
    return f"{projection.name}, whose unit is the {projection.axis_info[0].unit_name}"


def to_positions(points: np.ndarray, projection: "CRS") -> np.ndarray:
    """Turn eastings and northings into positions. One that is nowhere on Earth becomes NaN."""
    transformer = _transformer(projection)

    def moved(part: np.ndarray) -> np.ndarray:
        return np.column_stack(transformer.transform(*part.T))

    positions = in_parts(moved, points)
    positions[~are_degrees(positions)] = np.nan
    return positions


@lru_cache(maxsize=4)
def _transformer(projection: "CRS") -> "Transformer":
    import pyproj
    from pyproj.network import set_network_enabled

    set_network_enabled(False)
    return pyproj.Transformer.from_crs(projection, "EPSG:4326", always_xy=True)


def in_parts(work: Callable[[np.ndarray], np.ndarray], rows: np.ndarray) -> np.ndarray:
    """Work on many rows with all the processor's cores, as PROJ lets go of Python's lock."""
    if len(rows) <= _ROWS_TO_A_PART:
        return work(rows)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return np.concatenate([*pool.map(work, np.array_split(rows, len(rows) // _ROWS_TO_A_PART))])


def is_in_use_at(projection: "CRS", position: np.ndarray, margin_degrees: float = 8) -> bool:
    """Return whether a position is in or near the area that a projection is meant for."""
    if (area := projection.area_of_use) is None:
        return bool(np.isfinite(position).all())
    width = (area.east - area.west) % 360 or 360
    is_across = (position[0] - area.west + margin_degrees) % 360 <= width + 2 * margin_degrees
    return bool(is_across and area.south - 2 <= position[1] <= area.north + 2)
