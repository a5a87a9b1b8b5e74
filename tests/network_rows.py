"""The judge's plain rows as Lineward's networks, and random feeders of every awkward kind."""

import random
from dataclasses import asdict, replace

import numpy as np

from lineward.analysis.network.faults import Faults, Rules
from lineward.analysis.network.tree import Columns, build_network, columns_of
from lineward.domain.register.network import Section
from network_judge import PROTECTIVE, Judge, Row


def columns_of_rows(rows: list[Row]) -> Columns:
    """Return the rows as columns. A section's id is its row, and lines count from 1 by name."""
    lines = sorted({row["line"] for row in rows})
    renamed = {"section": "name", "from": "from_node", "to": "to_node"}
    return columns_of(
        [
            Section(
                id=number,
                line_id=lines.index(row["line"]) + 1,
                **{renamed.get(k, k): v for k, v in row.items() if k not in ("line", "time_scale")},
            )
            for number, row in enumerate(rows)
        ]
    )


def sketched(sketch: str) -> list[Row]:
    """Return the rows of "S-a breaker, a-b; b-c fuse", where a semicolon begins another line.

    A section has the name of its far node, 10 customers, and 0.1 faults a year of 4 hours each.
    """
    rows = []
    for line, sections in enumerate(sketch.split(";")):
        for section in sections.split(","):
            start, stop, *device = section.replace("-", " ").split()
            row = {"line": line, "section": stop, "from": start, "to": stop}
            figures = {"customers": 10, "failure_rate": 0.1, "repair_hours": 4}
            rows.append(row | figures | {"device": "".join(device)})
    return rows


def faults_of_rows(rows: list[Row], rules: Rules) -> Faults:
    network = build_network(columns_of_rows(rows))
    scales = np.array([row.get("time_scale", 1.0) for row in rows])
    return replace(Faults.of(network, rules), time_scale=scales[network.section_id])


def judged(rows: list[Row], rules: Rules) -> np.ndarray:
    """Return the judge's customers interrupted, customer-minutes and energy, by row."""
    losses = Judge(rows, **asdict(rules)).losses()
    return np.array([losses.get((row["line"], row["section"]), (0, 0, 0)) for row in rows]).T


def random_case(seed: int, most_sections: int = 18) -> tuple[list[Row], Rules]:
    """Return up to three lines, which may feed one another, with ties, in no order."""
    draw = random.Random(seed)
    devices = [""] * draw.choice((1, 4, 10)) + ["switch"] * draw.choice((1, 6))
    devices += ["fuse", "fuse", "recloser", "remote_switch", "remote_switch", "breaker"]
    reach = draw.choice((2, 5, 100))
    rows: list[Row] = []
    for number in range(draw.randint(1, most_sections)):
        if not rows or draw.random() < 0.08:
            line, start, device = draw.choice("ABC"), draw.choice("PQ"), draw.choice(PROTECTIVE)
        else:
            above = draw.choice(rows[-reach:])
            line = above["line"] if draw.random() < 0.9 else draw.choice("ABC")
            start, device = above["to"], draw.choice(devices)
        rows.append(
            {
                "line": line,
                "section": f"s{number}",
                "from": start,
                "to": f"n{number}",
                "device": device,
                "customers": draw.choice((0, draw.randint(1, 300), draw.randint(1, 30))),
                "load_kw": draw.uniform(0, 500),
                "failure_rate": draw.choice((0, draw.random(), draw.random())),
                "repair_hours": draw.choice((0.05, 0.5, 3, 8)),
                "time_scale": draw.choice((1, 0.7, 2.5)),
            }
        )
    radial = list(rows)
    for number in range(draw.choice((0, 1, 3, 6))):
        near = draw.choice(radial)
        others = [row["to"] for row in radial if row is not near]
        ends = draw.sample([near["to"], draw.choice([*others, "P", "outside"])], 2)
        tie = {"line": near["line"], "section": f"t{number}", "device": "tie"}
        rows.append(tie | {"from": ends[0], "to": ends[1], "proposed": draw.random() < 0.3})
    draw.shuffle(rows)
    chances = (draw.choice((1, 0.8, 0.8, 0)), draw.choice((1, 0.6)))
    return rows, Rules(1.0, draw.choice((1.0, 0.1, 0.1, 2.0)), *chances)
