"""A start and an end whose headers name unlike clocks, such as UTC and local time."""

import re
from collections.abc import Mapping
from datetime import UTC
from zoneinfo import ZoneInfo

from lineward.exchange.options import ImportOptions, QuestionError
from lineward.exchange.values.moments import Moment
from lineward.support import clock
from lineward.support.clock import DAY_S

_UTC = "UTC"
_ZONE = re.compile(
    r"(?<![a-z])(?:(?:utc|gmt)(?: ?[+-] ?[\d:]+)?|zulu|(?<=\()z(?=\))|lo[ck]al[eă]?|ortszeit|lt"
    r"|(?-i:[CEW]ES?T|MES?Z|[ECMP][SDP]T|[BIJ]ST|AE[SD]T|NZ[SD]T|BRT))(?![a-z])",
    re.IGNORECASE,
)

Moments = dict[str, list[Moment | None]]


def _zone_in(header: str) -> str:
    found = _ZONE.search(header)
    name = found[0].upper().replace(" ", "").replace("GMT", _UTC) if found else ""
    return _UTC if name in ("Z", "ZULU") else name


def on_one_clock(
    read: Moments, headers: Mapping[str, str], options: ImportOptions, zone: ZoneInfo | None
) -> list[str]:
    """Put the column that is in UTC on the database's clock, or else ask. Gives the notes."""
    zones = {key: _zone_in(headers.get(key, "")) for key in ("start", "end")}
    if "" in zones.values() or zones["start"] == zones["end"]:
        return []
    given = [moment for key in zones for moment in read[key] if moment]
    if all(moment.offset_s is not None for moment in given):
        return []
    said = f'"{headers["start"]}" and "{headers["end"]}" are on different clocks'
    in_utc = [key for key in zones if zones[key] == _UTC]
    can_convert = bool(in_utc) and all(moment.day is not None for moment in given)
    if zone and can_convert:
        read[in_utc[0]] = [moment and _local(moment, zone) for moment in read[in_utc[0]]]
        return [f'"{headers[in_utc[0]]}" is converted from UTC to the time of {zone.key}.']
    how = "put both on one clock in the file"
    if can_convert:
        how = f"set the database's time zone in the window, under File > Settings, or {how}"
    if "end" in options.columns or "duration_min" in headers:
        return [f"{said}, and are kept as written. To correct that, {how}."]
    raise QuestionError(
        f"{said}, so the durations would be wrong. To correct them, {how}. If the clocks agree, "
        "the end can be taken as it is written.",
        f'--map "end={headers["end"]}"',
        "columns.end",
        [(headers["end"], f"{headers['end']}: as it is written")],
    )


def _local(moment: Moment, zone: ZoneInfo) -> Moment:
    written = clock.from_seconds((moment.day or 0) * DAY_S + (moment.seconds or 0))
    local = written.replace(tzinfo=UTC).astimezone(zone).replace(tzinfo=None)
    return Moment(*divmod(clock.to_seconds(local), DAY_S))
