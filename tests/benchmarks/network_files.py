"""Importing, loading and editing a network of 1,000 simulated feeders with 200 sections each."""

import random
import sqlite3
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import best_seconds, report

from helpers import add_record, bring_in
from lineward.domain.register.network import MOST_SECTIONS
from lineward.services.network import sections
from lineward.services.workspace import open_workspace
from lineward.store import sections as stored
from lineward.support.errors import LinewardError

FEEDERS, SECTIONS = 1_000, 200


def write_feeders(path, feeders):
    draw = random.Random(1)
    rows = ["line,section,from,to,length_km,customers,load_kw,device"]
    for line in range(feeders):
        rows.append(f"F{line},S0,Bus,{line}-n0,1,0,0,breaker")
        for n in range(1, SECTIONS):
            ends = f"{line}-n{draw.randrange(max(0, n - 5), n)},{line}-n{n}"
            figures = f"{draw.random():.3f},{draw.randrange(30)},{draw.uniform(0, 90):.1f}"
            rows.append(f"F{line},S{n},{ends},{figures},{draw.choice(['', '', 'fuse', 'switch'])}")
    path.write_text("\n".join(rows))


def timed(what, work):
    report(what, f"{best_seconds(work, 1):.3f} s")


def main(folder):
    file, database = folder / "sections.csv", str(folder / "network.db")
    write_feeders(file, FEEDERS)
    with closing(open_workspace(database, create=True)) as workspace:
        timed("Import 200,000 sections", lambda: bring_in(workspace, file, target="network"))
        timed("Import them again", lambda: bring_in(workspace, file, target="network"))
        with workspace.database.read() as connection:
            seconds = best_seconds(lambda: stored.columns(connection))
        report("Read their columns", f"{seconds:.3f} s", "under 1 s", seconds < 1)
        timed("Read them and build the network", lambda: sections.load_network(workspace))
        add_record(workspace, 1, "2024-01-01 10:00", 5)
        timed("The network after a record is saved", lambda: sections.load_network(workspace))
        timed("A line's devices", lambda: sections.devices_of_line(workspace, 500))
        edited = replace(sections.sections_of(workspace, 500)[9], customers=99)
        timed("Change a section's customers", lambda: sections.save_section(workspace, edited))
        timed("Set a device", lambda: sections.set_devices(workspace, {edited.id: "recloser"}))
        moved = replace(sections.sections_of(workspace, 500)[9], from_node="499-n0")
        timed("Move a section", lambda: sections.save_section(workspace, moved))
        write_feeders(file, MOST_SECTIONS // SECTIONS + 1)
        begun = time.perf_counter()
        try:
            bring_in(workspace, file, target="network")
        except LinewardError:
            report("Refuse too many", f"{time.perf_counter() - begun:.3f} s")
    with closing(sqlite3.connect(database)) as bare:
        timed("A bare read of the rows", lambda: bare.execute("SELECT * FROM sections").fetchall())


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
