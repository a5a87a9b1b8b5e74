"""Private. The schedules that a line could follow. They are proposed here, and valued elsewhere.

Start at `offers`, which has the rules, with `marks` for the planner's pins and `cycles` for
repeats. `search` proposes schedules that keep them, with `action_search` and `renewal_search`.
`practices` has the schedules of usual practice.
"""
