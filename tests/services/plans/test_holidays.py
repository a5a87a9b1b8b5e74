"""A year whose public holidays are not known is named wherever jobs get their days."""

from datetime import date

from helpers import add_line
from jobs_at_hand import put
from lineward.domain.jobs.stored import Job
from lineward.services.lines import register
from lineward.services.work.crew_calendar import load_work
from lineward.views.work import progress

UNKNOWN = "The public holidays of IN are not all known for 2036"


def test_a_plan_says_so(cli):
    flags = ("--demo", "--holiday-country", "in", "--start-on", "2035-07-01", "--json")
    assert any(UNKNOWN in text for text in cli("plan", *flags).json["cautions"])


def test_the_work_page_says_so_until_the_days_are_listed(workspace):
    register.save_settings(workspace, {"holiday_country": "IN"})
    put(workspace, Job(line_id=add_line(workspace), due=date(2036, 3, 4)))
    assert UNKNOWN in progress.sentence(load_work(workspace), {})
    register.save_settings(workspace, {"days_off": "2036-03-12"})
    assert UNKNOWN not in progress.sentence(load_work(workspace), {})
