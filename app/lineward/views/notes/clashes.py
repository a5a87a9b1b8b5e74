"""The wording of what is wrong with the days of a job on the calendar."""

from lineward.domain.notes.codes import Clash, DayOff
from lineward.views.notes.templates import If, Wordings

WORDINGS: Wordings = {
    Clash.PAST_DEADLINE: "It ends after its deadline, {deadline}.",
    Clash.CREW_TAKEN: If(
        "more",
        "Crew {crew} also has {job} on {line} on {day}, and {more:count other job}.",
        "Crew {crew} also has {job} on {line} on {day}.",
    ),
    Clash.LINE_TAKEN: If(
        "more",
        "The line also has {job} on {day}, and {more:count other job}.",
        "The line also has {job} on {day}.",
    ),
    Clash.ON_A_DAY_OFF: If("begins", "It begins on {why}, {day}.", "It ends on {why}, {day}."),
    Clash.OUT_OF_SEASON: "It falls outside the months for this work, {months}.",
    Clash.IN_A_CLOSED_MONTH: "The adopted plan allows no work in {day:month_name}.",
    DayOff.WEEKEND: "a {day:weekday}",
    DayOff.PUBLIC_HOLIDAY: "a public holiday",
    DayOff.OWN_DAY_OFF: "a day off",
}
