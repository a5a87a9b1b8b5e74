"""The forecast by zone on Pacific Gas and Electric's 2022 log, split in time.

LINEWARD_REAL_DATA names the folder of logs. One part of the season forecasts the other, and the
worst tenth of the known zones should hold at least two thirds of the share of the customer-minutes
that was forecast for them. If logs/pge_epss_2023_devices.csv is there, all of 2022 forecasts it.
"""

import csv
import io
import os
from collections import Counter
from contextlib import closing
from datetime import date
from pathlib import Path

from measure import report
from python_calamine import CalamineWorkbook

from helpers import bring_in
from lineward.domain.register.network import REST
from lineward.services.reliability.assessing import forecast_fleet
from lineward.services.workspace import open_scratch
from lineward.support.text.names import name_key

LOGS = Path(os.environ["LINEWARD_REAL_DATA"]) / "logs"


def rows_of(name):
    with (LOGS / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def forecast_zones(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    with closing(open_scratch()) as workspace:
        bring_in(workspace, LOGS / "pge_epss_2022_circuits.csv", target="register")
        bring_in(workspace, text.getvalue())
        last_day = date.fromisoformat(max(row["start"] for row in rows)[:10])
        result = forecast_fleet(workspace, date.fromordinal(last_day.toordinal() + 1))
    return result.zones.rows, float(result.forecast.customer_minutes.sum())


def score(what, known, hidden):
    zones, total = forecast_zones(known)
    lost = Counter()
    for row in hidden:
        lost[name_key(row["line"]), name_key(row["device"])] += float(row["customer_minutes"] or 0)
    named = [zone for zone in zones if zone.zone != REST]

    def shares(chosen):
        found = sum(lost[name_key(zone.line), name_key(zone.zone)] for zone in chosen)
        return sum(zone.customer_minutes for zone in chosen) / total, found / lost.total()

    (promised, found), of_all = shares(named[: len(named) // 10]), shares(named)
    figure = (
        f"the worst tenth of {len(named)} zones: {promised:.1%} forecast, {found:.1%} found "
        f"({found / promised:.2f}); outside them all: {1 - of_all[0]:.0%} and {1 - of_all[1]:.0%}"
    )
    report(what, figure, "at least two thirds", found >= promised * 2 / 3)


def main():
    rows = sorted(rows_of("pge_epss_2022_devices.csv"), key=lambda row: row["start"])
    for day in ("2022-07-15", "2022-08-15", "2022-09-15"):
        early, late = ([row for row in rows if (row["start"] < day) == side] for side in (1, 0))
        score(f"Before {day}, to the rest", early, late)
        score(f"From {day}, to the rest", late, early)
    if (LOGS / "pge_epss_2023_devices.csv").exists():
        score("2022 to 2023", rows, rows_of("pge_epss_2023_devices.csv"))

    zones, total = forecast_zones(rows)
    named = [zone for zone in zones if zone.zone != REST]
    worst, known = (sum(z.customer_minutes for z in named[:n]) for n in (len(named) // 10, None))
    print(
        f"All of 2022 gives its worst tenth {worst / total:.1%} of the next year's "
        f"customer-minutes, and the zones with no record {1 - known / total:.0%}."
    )
    listed = CalamineWorkbook.from_path(LOGS / "pge_epss_2022.xlsx").get_sheet_by_index(0)
    lines = {zone.line for zone in zones}
    on_lines = sum(
        any(name[:end] in lines for end in range(len(name) + 1)) for name, *_ in listed.to_python()
    )
    rest_km, all_km = (
        sum(zone.length_km or 0 for zone in zones if zone.zone == REST or every) for every in (0, 1)
    )
    print(
        f"Of the {on_lines} zones that the utility lists on these lines, "
        f"{1 - len(named) / on_lines:.0%} have no record. The rest of the lines is estimated at "
        f"{rest_km / all_km:.0%} of their length."
    )


if __name__ == "__main__":
    main()
