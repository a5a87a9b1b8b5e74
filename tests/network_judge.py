"""A slow and plain judge of a network's faults, which shares no code with Lineward.

A row is a dict with the columns of the sections table: line, section, from, to, customers,
load_kw, device, failure_rate and repair_hours. It may also have `proposed` and `time_scale`.
Each fault is played out on the graph: open the devices, and search for what is still fed.
"""

import csv
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Row = dict[str, Any]
PROTECTIVE = ("breaker", "recloser", "fuse")
REMOTE = ("breaker", "recloser", "remote_switch")


def read_rows(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        rows: list[Row] = list(csv.DictReader(file))
    for row in rows:
        row["customers"] = int(row["customers"])
        for column in ("length_km", "load_kw", "failure_rate", "repair_hours"):
            row[column] = float(row[column])
    return rows


def with_device(rows: list[Row], line: Any, section: str, device: str) -> list[Row]:
    """Return the rows with a device at a section's head, or with a tie built or taken away."""

    def changed(row: Row) -> Row:
        return row | ({"proposed": not device} if row["device"] == "tie" else {"device": device})

    return [changed(r) if (r["line"], r["section"]) == (line, section) else r for r in rows]


def _reached(starts: set[str], closed: list[Row]) -> set[str]:
    neighbours = defaultdict(list)
    for row in closed:
        neighbours[row["from"]].append(row["to"])
        neighbours[row["to"]].append(row["from"])
    found, waiting = set(starts), list(starts)
    while waiting:
        for node in neighbours[waiting.pop()]:
            if node not in found:
                found.add(node)
                waiting.append(node)
    return found


@dataclass
class Judge:
    rows: list[Row]
    switch_hours: float = 1.0
    remote_hours: float | None = None
    fuse_success: float = 1.0
    transfer_success: float = 1.0

    def __post_init__(self) -> None:
        self.radial = [row for row in self.rows if row["device"] != "tie"]
        self.ties = [row for row in self.rows if row["device"] == "tie" and not row.get("proposed")]
        self.feeding = {row["to"]: row for row in self.radial}
        self.sources = {row[end] for row in self.rows for end in ("from", "to")} - set(self.feeding)

    def _fed_without(self, opened: Row) -> set[str]:
        return _reached(self.sources, [row for row in self.radial if row is not opened])

    def one_fault(self, faulted: Row) -> dict[str, tuple[float, float]]:
        """Return, for each node that may lose supply, the chance of it and the expected hours."""
        path = [faulted]
        while path[-1]["from"] in self.feeding:
            path.append(self.feeding[path[-1]["from"]])
        protection = [row for row in path if row["device"] in PROTECTIVE]
        ways = [(1.0, protection[0])]
        if protection[0]["device"] == "fuse" and len(protection) > 1:
            ways = [(self.fuse_success, protection[0]), (1 - self.fuse_success, protection[1])]

        dead = _reached({faulted["to"]}, [row for row in self.radial if not row["device"]])
        sound = [row for row in self.radial if not {row["from"], row["to"]} & dead]
        ties = [row for row in self.ties if not {row["from"], row["to"]} & dead]
        by_switching = _reached(self.sources, sound)
        by_ties = _reached(self.sources, sound + ties)
        by_remote = set().union(*(self._fed_without(r) for r in path if r["device"] in REMOTE))

        repair = faulted["repair_hours"]
        switching = min(self.switch_hours, repair)
        remote = switching if self.remote_hours is None else min(self.remote_hours, switching)
        found: dict[str, tuple[float, float]] = {}
        for chance, tripped in ways:
            for node in set(self.feeding) - self._fed_without(tripped):
                if node in by_remote and tripped["device"] != "fuse":
                    hours = remote
                elif node in by_switching:
                    hours = switching
                elif node in by_ties:
                    hours = self.transfer_success * switching + (1 - self.transfer_success) * repair
                else:
                    hours = repair
                times, waited = found.get(node, (0.0, 0.0))
                found[node] = times + chance, waited + chance * hours * faulted.get("time_scale", 1)
        return found

    def losses(self) -> dict[tuple[Any, str], tuple[float, float, float]]:
        """Return a year's customers interrupted, customer-minutes and kWh, by line and section."""
        found = {}
        for faulted in self.radial:
            customers = minutes = energy = 0.0
            rate = faulted["failure_rate"]
            for node, (times, hours) in self.one_fault(faulted).items() if rate else ():
                customers += rate * times * self.feeding[node]["customers"]
                minutes += rate * hours * 60 * self.feeding[node]["customers"]
                energy += rate * hours * self.feeding[node].get("load_kw", 0)
            found[faulted["line"], faulted["section"]] = customers, minutes, energy
        return found

    def load_points(self) -> dict[str, tuple[float, float]]:
        """Return each node's interruptions and minutes without supply in a year."""
        found = dict.fromkeys(self.feeding, (0.0, 0.0))
        for faulted in self.radial:
            rate = faulted["failure_rate"]
            for node, (times, hours) in self.one_fault(faulted).items():
                found[node] = found[node][0] + rate * times, found[node][1] + rate * hours * 60
        return found
