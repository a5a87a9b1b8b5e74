"""Private. From models and prices to jobs and a programme.

Start at `fleet_plan`, which takes a `request` that has been checked, and calls `standard_plan` or
`published_plan`. `pricing` says what a failure and a renewal cost. `actions` and `renewals` each
value one kind of work and offer schedules of it, through the interface in `sources`; `programme`
and `choice` pick among those within the budgets, which `relaxation` prices. `marks` places pins and
closed months, and `ahead` ages the fleet to a later start. `adaptive` dates the services of one
part that follows a schedule.

`reasons` and `plan_notes` write the few sentences that are saved with a plan; all other wording is
in `views`. It imports `analysis`, `domain` and `support`, and knows no database and no window.
"""
