"""Private. How often each line fails from each kind of cause, and what one failure costs.

Start with `cause_rates.fit_rates`, which gives the failures a year; its model is in `rate_model`.
Then read `severity.fit_severity`, which gives the customer-minutes in a failure; its model is in
`loss_model`. Both shrink a line's own record towards its group's, and `analysis.model` calls them.
"""
