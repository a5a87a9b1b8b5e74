"""Private. Planning actions: work against causes of failure, such as trimming trees.

Start with worth.py, which says what a job is worth, and then planner.py, which takes a plan through
its steps. In the order of those steps: basis.py holds what the log says of each action, losses.py
what each line's failures cost, and timeline.py the days ahead. offers.py says where, when and at
what price an action can be done. gains.py values single jobs, sequences.py finds the best repeats
of one action, and schedules.py hands whole schedules to the programme. cycles.py brings the chosen
jobs forward onto their cycles, and dating.py hands them to the crews, with the factors of
seasons.py. booking.py credits each with what it avoids, and benefit_doubt.py says how sure that is.
worst_first.py is the usual practice that a plan is compared with.

These words name the axes of the arrays:

    line     a place among the planned lines, from zero; its `number` is its place in the fleet
    kind     the causes of one family that the same actions act on; most often the whole family
    action   a place in the plan's list of actions
    slot     a day on which a job may be done
    cell     a stretch of the future over which rates are taken as steady

A job is one action on one line in one slot, so a set of jobs is an array of true and false by
action, line and slot. It is always called `taken`.

The package may import support, domain, analysis, and the modules of planning that serve renewals
and actions alike. It imports no renewal planner: courses.py joins the two.
"""
