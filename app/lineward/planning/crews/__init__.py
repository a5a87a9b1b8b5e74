"""Private. Putting jobs on days and crews. It knows what a job gains, but not why.

The programme chooses jobs by month, within each year's money and crew-days. Here each gets a crew,
a first day and a last day. Start with packing.py, which states the rule. workdays.py numbers the
working days, tasks.py describes a job to be placed, and board.py holds what is placed and knows
every limit. commitments.py places what the plan may not choose: pins, and open jobs that it keeps.
visits.py joins jobs under one outage, and usage.py says how busy the crews are.

A `start` is always the number of a working day, and a `length` a count of them. A `day` counts
calendar days from the start of the plan. Crews are numbered from zero.
"""
