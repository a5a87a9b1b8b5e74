"""Ranking every site for a recloser on the IEEE 8500-node feeder, against OpenDSS's RelCalc.

It needs LINEWARD_REAL_DATA. OpenDSS is a peer and no dependency, so install it apart:

    pip install --target /tmp/opendss OpenDSSDirect.py
    PYTHONPATH=/tmp/opendss python tests/benchmarks/network_speed.py

RelCalc ignores switches, so both get the table without them. OpenDSS builds and solves its circuit
once, outside the timing. Lineward's time includes building the network from the table's columns.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
from measure import best_seconds, report

from lineward.analysis.network.faults import Faults, Rules
from lineward.analysis.network.gains import site_gains
from lineward.analysis.network.indices import what_if
from lineward.analysis.network.tree import Change, build_network
from network_judge import PROTECTIVE, read_rows
from network_rows import columns_of_rows


def ranked(columns):
    """Return the customer-minutes and interruptions avoided, by row, and the rows from the best."""
    network = build_network(columns)
    gains = site_gains(Faults.of(network, Rules()), "recloser")[:, np.argsort(network.section_id)]
    return gains, np.argsort(-gains[0])


def circuit(rows):
    """Yield the commands that build the table. Names are numbers, so that no text is a command."""
    node = {rows[0]["from"]: 0} | {row["to"]: number + 1 for number, row in enumerate(rows)}
    yield "clear"
    yield "new circuit.feeder bus1=n0 basekv=12.47"
    for number, row in enumerate(rows):
        line = f"line.s{number}"
        yield (
            f"new {line} bus1=n{node[row['from']]} bus2=n{number + 1} length=1 r1=1e-4 x1=1e-4 "
            f"r0=1e-4 x0=1e-4 c1=0 c0=0 faultrate={row['failure_rate']} pctperm=100 "
            f"repair={row['repair_hours']}"
        )
        if row["customers"]:
            yield f"new load.l{number} bus1=n{number + 1} kv=12.47 kw=1 numcust={row['customers']}"
        if row["device"]:
            kind = "fuse" if row["device"] == "fuse" else "relay"
            yield f"new {kind}.d{number} monitoredobj={line}"
    yield "new energymeter.head element=line.s0"
    yield "set controlmode=off"
    yield "solve"


def by_relcalc(dss, rows, sites):
    """Return the same gains from one RelCalc for each site, and the seconds in RelCalc alone."""
    for command in circuit(rows):
        dss.Text.Command(command)
    dss.Meters.First()

    def losses():
        begun = time.perf_counter()
        dss.Meters.DoReliabilityCalc(False)
        seconds = time.perf_counter() - begun
        return 60 * dss.Meters.SAIDI(), dss.Meters.SAIFI(), seconds

    *before, _ = losses()
    after = []
    for site in sites:
        dss.Text.Command(f"new recloser.r{site} monitoredobj=line.s{site}")
        after.append(losses())
        dss.Text.Command(f"disable recloser.r{site}")  # One that is moved still acts where it was.
    found = np.array(after)
    return (before - found[:, :2]).T * sum(row["customers"] for row in rows), found[:, 2].sum()


def main():
    rows = read_rows(Path(os.environ["LINEWARD_REAL_DATA"]) / "networks" / "ieee8500.csv")
    columns = columns_of_rows(rows)
    faults = Faults.of(build_network(columns), Rules())
    best = int(np.nanargmax(site_gains(faults, "recloser")[0]))
    seconds = best_seconds(lambda: what_if(faults, [Change(best, "recloser")]))
    report("What one change saves", f"{1000 * seconds:.1f} ms", "within 200 ms", seconds < 0.2)
    seconds = best_seconds(lambda: ranked(columns))
    report("Every site, on the table with its switches", f"{1000 * seconds:.1f} ms")

    try:
        import opendssdirect as dss
    except ImportError:
        sys.exit(f"OpenDSS is not installed.\n\n{__doc__}")
    rows = [row if row["device"] in PROTECTIVE else row | {"device": ""} for row in rows]
    columns = columns_of_rows(rows)
    sites = [number for number, row in enumerate(rows) if not row["device"]]
    ours = best_seconds(lambda: ranked(columns))
    gains, order = ranked(columns)
    found, theirs = by_relcalc(dss, rows, sites)
    report(
        f"{len(sites):,} sites",
        f"{1000 * ours:.1f} ms, against RelCalc's {theirs:.1f} s: {theirs / ours:,.0f} times",
        "at least 20 times",
        theirs >= 20 * ours,
    )
    for name, mine, peers in zip(("minutes", "interruptions"), gains[:, sites], found, strict=True):
        # RelCalc gives no SAIDI where a zone has no faults.
        gap, compared = np.nanmax(np.abs(mine - peers)) / mine.max(), np.isfinite(peers).sum()
        figure = f"{gap:.1e} of the best gain, over {compared:,} sites"
        report(f"Largest difference in {name}", figure, "under 1e-6", gap < 1e-6)
    report("The best site", f"{rows[order[0]]['section']}, {gains[0, order[0]]:,.0f} minutes")


if __name__ == "__main__":
    main()
