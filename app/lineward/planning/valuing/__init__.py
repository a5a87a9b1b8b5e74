"""Private. What a schedule of jobs on a line is worth.

Start at `value`, which has the formula and a worked example. It is a pure function of some
`schedules`, a model (`rates`) and a `price_list`, and `planned_fleet` builds the last two from the
fit. `economics` has the long run of renewals, and `uncertainty` says how sure a saving is.

These words name the axes of the arrays, here and in the rest of planning:

    line       a place among the planned lines, from zero
    unit       whatever is renewed as one: a whole line, or one of its components
    kind       the causes of one family that the same actions act on, on storm days or on others
    action     a place in the plan's list of actions
    work       one thing that can be done on one line: renewing a unit, or an action
    job        a work that is done on a day
    scope      the zones that a job treats, or the sites at which it fits a device
    schedule   all the jobs on one line
    period     a stretch of the future over which the rates are taken as steady
"""
