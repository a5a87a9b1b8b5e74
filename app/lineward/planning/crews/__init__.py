"""Private. Putting jobs on days and crews.

The programme chooses jobs within each year's money and crew-days. Here each gets its crews, a first
day and a last day. Start at `timetable`. `dating` says what a job gains on each day, as one of the
`tasks`; `packing` has the rule that places them; and `board` holds what is placed and keeps every
limit. `commitments` places what the plan may not choose: pins, and open jobs that it keeps.
`visits` joins jobs under one outage, and `usage` says how busy the crews are.

A `start` is always the number of a working day, and a `length` a count of them. A `day` counts
calendar days from the start of the plan. Crews are numbered from zero.
"""
