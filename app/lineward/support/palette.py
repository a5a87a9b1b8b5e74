"""The colours of the window, the charts and the reports. A test holds text to 4.5 to 1."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

Tone = Literal["", "good", "doubt", "bad", "info"]
"""What a state means to its reader. Words always say it too."""


class Tint(NamedTuple):
    """A tone's text, and the ground that it may stand on."""

    ink: str
    fill: str


@dataclass(frozen=True)
class Palette:
    """`series` can be told apart by colour-blind readers (after Okabe and Ito).

    `heat` runs from little to much. Each step stands out more from the card, in grey too.
    """

    page: str
    card: str
    rule: str
    field_edge: str
    text: str
    muted: str
    link: str
    selection: str
    tones: Mapping[Tone, Tint]
    series: tuple[str, ...]
    heat: tuple[str, ...]
    accent: str = "#0b6bb5"
    accent_hover: str = "#095a99"
    on_accent: str = "#ffffff"
    side: str = "#152737"
    side_chosen: str = "#27496b"
    side_text: str = "#f2f6fa"
    side_muted: str = "#b9c6d3"
    side_alarm: str = "#ffb4a9"


LIGHT = Palette(
    page="#f3f5f8",
    card="#ffffff",
    rule="#e0e5eb",
    field_edge="#838e9c",
    text="#17212e",
    muted="#566172",
    link="#0a62a6",
    selection="#d9eaf9",
    tones={
        "": Tint("#4a5565", "#e9edf2"),
        "good": Tint("#136b43", "#def2e7"),
        "doubt": Tint("#825200", "#fcf0d6"),
        "bad": Tint("#b3261e", "#fde7e5"),
        "info": Tint("#0a62a6", "#e1eefa"),
    },
    series=("#0b6bb5", "#d55e00", "#009e73", "#b5619a", "#8a6d00", "#555555"),
    heat=("#9aa6b5", "#cf8a12", "#d9531a", "#ad1f35", "#52106b"),
)
DARK = Palette(
    page="#171c23",
    card="#212831",
    rule="#36404c",
    field_edge="#7d8998",
    text="#e9eef4",
    muted="#a9b4c2",
    link="#7cc0f5",
    selection="#28435f",
    tones={
        "": Tint("#c5ced9", "#343e4a"),
        "good": Tint("#7ddcae", "#193b2d"),
        "doubt": Tint("#f4c76b", "#41341a"),
        "bad": Tint("#ffa79d", "#4a2422"),
        "info": Tint("#8ec9f7", "#1d3850"),
    },
    series=("#56b4e9", "#e69f00", "#2fc79a", "#d78fb8", "#f0e442", "#bbbbbb"),
    heat=("#66748a", "#b068bd", "#f56b62", "#fba63f", "#fdf08a"),
    side="#0e151d",
)


def _luminance(colour: str) -> float:
    channels = [int(colour[at : at + 2], 16) / 255 for at in (1, 3, 5)]
    red, green, blue = (
        value / 12.92 if value <= 0.04045 else ((value + 0.055) / 1.055) ** 2.4
        for value in channels
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def contrast(one: str, other: str) -> float:
    """Return the contrast ratio of WCAG 2, from 1 to 21."""
    darker, lighter = sorted((_luminance(one), _luminance(other)))
    return (lighter + 0.05) / (darker + 0.05)


def ink_on(fill: str) -> str:
    """Return white if it contrasts with the fill by 4.5 to 1, and else black, which then does."""
    return "#ffffff" if contrast("#ffffff", fill) >= 4.5 else "#000000"
