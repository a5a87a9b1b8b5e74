"""What a line's renewals study can say while a cost is still to be given: its reliability."""

from dataclasses import replace

from lineward.domain.plans.plan import PUBLISHED
from lineward.studies.calculators.renewals.answer import LIMITS, chance
from lineward.studies.calculators.renewals.curves import INFLUENCE
from lineward.studies.catalogue import StudyResult, run_study
from lineward.studies.kinds import Answer, Values
from lineward.support.document import Block, Figure, Figures, Text
from lineward.support.errors import Progress
from lineward.support.text.formats import count, number, some_of

COSTS = {"failure_cost": "a repair", "renewal_cost": "a renewal"}


def lacking(values: Values) -> list[tuple[int, str]]:
    """Return the row and the key of each cost that is not given."""
    rows = enumerate(values["components"])
    return [(index, key) for index, row in rows for key in COSTS if row.get(key) is None]


def reliability_alone(raw: Values, currency: str, progress: Progress) -> StudyResult:
    """Run the study with no renewal and no limit, and keep what needs no cost."""
    rows = [
        row | {key: row[key] or 0.0 for key in COSTS} | {"renewals": 0} for row in raw["components"]
    ]
    idle = run_study(raw | dict.fromkeys(LIMITS) | {"components": rows}, currency, progress)
    found, days = idle.answer.values, count(idle.inputs["days"], "day")
    failures, missing = found["expected_failures"], {COSTS[key] for _, key in lacking(raw)}
    why = f"The best number of renewals needs the cost of {some_of(sorted(missing))}."
    if raw["method"] != PUBLISHED and all(row["beta"] <= 1 for row in rows):
        why = "The log gives no evidence of wear. Without wear, no renewal pays at any cost."
    blocks: list[Block] = [
        Text(f"With no renewal, expect {count(failures, 'failure')} in {days}.", "answer", "plan"),
        Figures(
            [
                Figure("Expected failures", number(failures), f"in {days}"),
                Figure("Reliability", chance(found["reliability"]), "chance of no failure at all"),
            ],
            "figures",
        ),
        Text(why, name="unpriced"),
    ]

    def influence(progress: Progress) -> list[Block]:
        drawn = idle.answer.detail(progress)
        return [block for block in drawn if getattr(block, "name", "") in INFLUENCE]

    typed = [
        checked | {key: row[key] for key in (*COSTS, "renewals")}
        for checked, row in zip(idle.inputs["components"], raw["components"], strict=True)
    ]
    inputs = idle.inputs | {"components": typed}
    return replace(idle, inputs=inputs, answer=Answer(found, blocks, influence))
