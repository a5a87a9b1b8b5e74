"""The wording of what the checks of the log find, and of the remedies that they offer."""

from dataclasses import dataclass

from lineward.domain.notes.codes import Fix, Found, Item
from lineward.views.notes import provenance
from lineward.views.notes.templates import If, Plural, Template, Where, Wording, Wordings


@dataclass(frozen=True)
class _Words:
    """A `title` for a list, the `fact` that was found, its `effect`, and any `advice`."""

    title: Template
    fact: Template
    effect: Template
    advice: Template = ""

    @property
    def wording(self) -> Wording:
        """Return the wording. As a caution, a finding has its `fix`, and may stand for `more`
        alike."""
        more = If("more", "The log has {more:count more finding} like this.")
        lister = If("more", Where(window="", command="`lineward check` lists them all."))
        remedy = self.advice or If("fix", "{fix}.")
        return Wording((self.fact, self.effect, more), (remedy, lister), "check_log")


def _on_records(of_one: str, of_several: str, example: str, effect: Template) -> _Words:
    """Return the words on `count` odd records, of which the fact gives one as an example."""
    fact = Plural("count", example, (f"{of_several}.", example))
    return _Words(Plural("count", of_one, of_several), fact, effect)


_EFFECT_OF_ENDS = (
    If("saidi", "{saidi}"),
    Plural(
        "count",
        "It adds {days_out:count day} out of service, which lowers availability.",
        "They add {days_out:count day} out of service, which lowers availability.",
    ),
    If("hidden", "{hidden:count later failure} in that time cannot be counted apart."),
)

_FINDINGS: dict[str, _Words] = {
    Found.FUTURE_END: _on_records(
        "1 record on {where} ends in the future",
        "{count} records on {where} end in the future",
        "The record of {day} on {line} ends on {end}, which has not come yet.",
        _EFFECT_OF_ENDS,
    ),
    Found.LONG_DURATION: _on_records(
        "1 record on {where} lasts implausibly long",
        "{count} records on {where} last implausibly long",
        "The record of {day} on {line} lasts {days:span}, until {end}, which is implausibly long.",
        _EFFECT_OF_ENDS,
    ),
    Found.STILL_OPEN: _on_records(
        "1 record on {where} has been open for months",
        "{count} records on {where} have been open for months",
        "The record of {day} on {line} is still open, with no end after months.",
        "The line shows as out, while the time out is missing from SAIDI, repair times and "
        "availability.",
    ),
    Found.FUTURE_START: _on_records(
        "1 record on {where} starts in the future",
        "{count} records on {where} start in the future",
        "The record of {day} on {line} starts in the future.",
        "Results leave out {count:count record} that may belong to the past.",
    ),
    Found.FAR_FROM_LINE: _on_records(
        "1 record on {where} lies far from its line",
        "{count} records on {where} lie far from their line",
        "The record of {day} on {line} is at {position}, about {km} km from the line's route.",
        (
            If(
                "is_swapped",
                "It would be on the line with latitude and longitude exchanged. If a file has them "
                "so, importing it again with those columns exchanged mends its records.",
            ),
            "The coordinates or the line may be wrong, or the route may be incomplete.",
        ),
    ),
    Found.TOO_MANY_CUSTOMERS: _on_records(
        "1 record on {where} has more customers than its line",
        "{count} records on {where} have more customers than their line",
        "The record of {day} on {line} gives {customers:count customer}, but the line has "
        "{served}.",
        (
            If(
                "saidi",
                "{saidi}",
                "That adds {extra:count customer interruption} to the supply indices.",
            ),
            "If the register is wrong instead, so are the customers served.",
        ),
    ),
    Found.EARLY_STRAYS: _Words(
        Plural(
            "strays",
            "1 record on {where} lies long before the rest",
            "{strays:count record} on {where} lie long before the rest",
        ),
        provenance.STRAYS,
        "The log is taken to begin on {log_day}.",
        Where(
            window="Correct a wrong date or, if the log was complete then, type the lines’ Records "
            "from under Lines > Its data.",
            command="Correct a wrong date or, if the log was complete then, give the lines’ "
            "records_from in a register, or import with --records-from.",
        ),
    ),
    Found.LATE_LINES: _Words(
        "The records of {where} begin late",
        provenance.LATE_LINES,
        "Results leave out {lost_years:count line-year}.",
        Plural(
            "lines",
            Where(
                window="If it was logged before then, type its Records from under Lines > Its "
                "data.",
                command="If it was logged before then, give its records_from in a register, or "
                "import with --records-from.",
            ),
            Where(
                window="If they were logged before then, type their Records from under Lines > Its "
                "data.",
                command="If they were logged before then, give their records_from in a register, "
                "or import with --records-from.",
            ),
        ),
    ),
    Found.GAP: _Words(
        "The log has a gap of {days:span} from {day}",
        provenance.GAPS,
        "",
        (
            "Import the missing records if you can.",
            If("lines_left", "Retire any line that is gone or renamed."),
        ),
    ),
    Found.SILENCE: _Words(
        "No failure is on record for {days:span} from {day}",
        "The log holds no failure between {day} and {end}, and that counts as time without "
        "failures.",
        "If it is a gap in the log, these figures are wrong.",
        If(
            "at_the_end",
            "Fill the gap, or choose an earlier as-of date.",
            "Fill the gap, or set Records from after it.",
        ),
    ),
    Found.SIMILAR_LINES: _Words(
        '"{source}" and "{target}" may be one line',
        'The lines "{source}" ({source_records:count record}) and "{target}" '
        "({target_records:count record}) have near-identical names.",
        "If they are one line, its failures are split, and it looks better than it is.",
    ),
    Found.SIMILAR_CAUSES: _Words(
        '"{source}" and "{target}" may be one cause',
        'The causes "{source}" ({source_records:count record}) and "{target}" '
        "({target_records:count record}) have near-identical names.",
        (
            "Tables by cause split them.",
            If(
                "classed_apart",
                "They are also classed apart, so work against one is not credited for both.",
            ),
        ),
    ),
    Found.TOO_MANY_RENEWALS: _Words(
        "Too many renewals are marked on {where} to be believed",
        Plural(
            "lines",
            "{line} is marked as renewed {renewals:count time} in {days:span}, too often to be "
            "believed.",
            "Too many renewals are marked on {where} to be believed. {line} is marked as renewed "
            "{renewals:count time} in {days:span}.",
        ),
        "Each renewal makes a line young again, so routine work that is marked as one hides wear, "
        "and makes renewals look useless.",
    ),
    Found.BLANK_CAUSES: _Words(
        "{share:percent} of failures name no cause",
        "{share:percent} of failures name no cause: {blank} of {failures}.",
        "Actions against a cause get no credit for them. They count as preventable unless they "
        "came in storms, so if many were from lightning or animals, wear looks too weak.",
    ),
    Found.REPORTING_STEP: _Words(
        If(
            "rose",
            "Failures in group {group} rose by {change:percent} in a step",
            "Failures in group {group} fell by {change:percent} in a step",
        ),
        (
            If(
                "rose",
                "Failures in group {group} rose by {change:percent} in a step on about {day}.",
                "Failures in group {group} fell by {change:percent} in a step on about {day}.",
            ),
            "Wear does not explain that, so it may be a change in reporting.",
        ),
        "Indices and counts from before and after it cannot be compared.",
    ),
    Found.CODING_CHANGE: _Words(
        "Causes seem to be coded differently since {day:month}",
        "In about {day:month}, {moved:percent 2} of the failures moved to other causes, above all "
        "from {lost:list 4}, to {gained:list 4}.",
        "Counts by cause from before and after cannot be compared. Forecasts and plans take the "
        "present mix of causes.",
    ),
    Found.COVERAGE_CHANGE: _Words(
        "The log grows from {before} to {after} lines",
        "The log grows from {before} to {after} lines on {day}.",
        "Totals from before and after cannot be compared. Forecasts and plans count each line only "
        "from the day on which it joined.",
    ),
}

TITLES = {code: words.title for code, words in _FINDINGS.items()}
WORDINGS: Wordings = {
    **{code: words.wording for code, words in _FINDINGS.items()},
    Item.LINES: "{lines:count line}",
    Item.CAUSE: '"{name}"',
    Item.BLANK_CAUSE: "a blank cause",
    Item.RARE_CAUSES: "rare causes",
    Item.EFFECT_ON_SAIDI: If(
        "planned",
        If(
            "is_slight",
            "That hardly changes the planned SAIDI of {year:plain}, at {wrong} minutes.",
            "That takes the planned SAIDI of {year:plain} from {right} to {wrong} minutes.",
        ),
        If(
            "is_slight",
            "That hardly changes the SAIDI of {year:plain}, at {wrong} minutes.",
            "That takes the SAIDI of {year:plain} from {right} to {wrong} minutes.",
        ),
    ),
    Item.EFFECT_ON_MINUTES: If(
        "planned",
        If(
            "is_slight",
            "That hardly changes the planned customer-minutes of {year:plain}, at {wrong}.",
            "That takes the planned customer-minutes of {year:plain} from {right} to {wrong}.",
        ),
        If(
            "is_slight",
            "That hardly changes the customer-minutes of {year:plain}, at {wrong}.",
            "That takes the customer-minutes of {year:plain} from {right} to {wrong}.",
        ),
    ),
    Fix.EDIT_RECORDS: Plural("count", "Edit the record", "Edit the records"),
    Fix.CORRECT_END: "Correct the end to {end}",
    Fix.CORRECT_YEARS: "Correct the year of {ends:count end}",
    Fix.CORRECT_DATES: Plural("count", "Correct the date", "Correct the dates"),
    Fix.SET_CUSTOMERS: If(
        "line",
        "Set the customers of {line} to {customers}",
        "Set the customers of {lines:count line} from their records",
    ),
    Fix.SET_RECORDS_FROM: Plural(
        "days", "Set Records from to {days}", "Set Records from to the days found"
    ),
    Fix.MERGE: "Merge {source} into {target}",
    Fix.UNMARK_RENEWALS: "Unmark {renewals:count renewal}",
    Fix.ENTER_CAUSES: "Enter their causes",
    Fix.CHECK_CAUSES: "Check the earlier causes and their families",
    Fix.IMPORT_MISSING: "Import the missing records",
    Fix.IMPORT_EARLIER: "Import the earlier records of those lines, if any",
}
