"""Private. From models and prices to jobs, a programme and the crews' days.

Start at `fleet_plan`, which takes a `request` that has been checked, and calls `standard_plan` or
`published_plan`. `pricing` says what a failure and a renewal cost. `actions` and `renewals` each
value one kind of work and offer schedules of it, through the interface in `sources`. `courses` has
`programme` and `choice` pick among those within the `limits`, which `relaxation` prices, and
`scheduling` has `crews` give the jobs their days. `marks` places pins and closed months, and
`ahead` ages the fleet to a later start. `budget_curve` plans again with other budgets. `adaptive`
dates the services of one part that follows a schedule.

`reasons`, `plan_notes` and `crew_notes` make the notes that are saved with a plan, and
`sites` what its job sheets need; all other wording is in `views`. It imports `analysis`, `domain`
and `support`, and knows no database and no window.
"""
