"""Private. When to renew a line or a component, and what its renewals cost and save.

A unit is whatever is renewed as one: a whole line, or one of its components. Start with `interval`,
which holds the economics of a unit: its best interval, and what its age is worth. Two users build
on it. In the fleet's plan, `openings` says when each unit may be renewed, `schedules` and
`schedule_search` offer the programme its schedules, `dating` hands the chosen jobs to the crews,
`job_worth` values each, `planner` adds up the result, and `notes` words the cautions and
assumptions. In a study of one line, `renewal_study` holds the inputs, `outcomes` works out what
renewals lead to, and `policies` compares the classic policies.

This package may import the rest of planning, analysis, domain and support, with numpy and scipy.
It knows no database and no window.
"""
