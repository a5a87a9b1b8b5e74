"""The Monte Carlo penalty, a ten-component study, a ten-year programme, and a 3,000-row report."""

from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from large import make_database, write_log
from measure import best_seconds, report

from helpers import DEMO_AS_OF, DEMO_NOW
from lineward.domain.log.interruptions import LogFilter
from lineward.domain.plans.plan import PlanRequest
from lineward.domain.register.settings import Settings
from lineward.reports.pdf import write_report
from lineward.services.demo.building import open_demo
from lineward.services.plans.planning import plan
from lineward.services.workspace import open_workspace
from lineward.studies.calculators.penalty.model import Mode, Protection, Tariff
from lineward.studies.catalogue import example, run_study
from lineward.views.interruptions import log


def main(folder):
    model = Protection(
        Tariff(2_150_000, 10, 150, 300), 21.749, 4.3861, Mode(0.01, 0.03445), Mode(0.001, 0.01867)
    )
    seconds = best_seconds(lambda: model.simulated_penalty(36, 1_000_000, 1))
    report("A million simulated months", f"{seconds:.2f} s", "under 1 s", seconds < 1)

    study = example("renewals_table_3")
    parts = [
        study["components"][n % 3] | {"renewal_cost": 3000 + 450 * n, "max_renewals": 100}
        for n in range(10)
    ]
    study |= {"components": parts, "min_reliability": 0.27, "max_failures": 10.6}
    assert run_study(study).answer.values["feasible"]
    report("Ten components under two limits", f"{best_seconds(lambda: run_study(study)):.2f} s")

    with closing(open_demo(DEMO_NOW)) as demo:
        for years in (1, 3, 10):
            request, found = (
                PlanRequest(
                    as_of=DEMO_AS_OF, days=365 * years, budgets=(350_000,), jobs_per_month=3
                ),
                [],
            )
            seconds = best_seconds(
                lambda request=request, found=found: found.append(plan(demo, request)), 1
            )
            report(
                f"The demo over {years} years, with both limits",
                f"{seconds:.1f} s; gap {found[0].gap / found[0].saving:.2%} of the saving",
            )

    path = make_database(write_log(folder / "log.csv", 30, 3000), folder / "log.db")
    with closing(open_workspace(str(path))) as workspace:
        seconds = best_seconds(
            lambda: write_report(
                log.document(workspace, LogFilter()), Settings(), folder / "log.pdf"
            )
        )
    report("A 3,000-row log as a PDF", f"{seconds:.2f} s", "under 3 s", seconds < 3)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name))
