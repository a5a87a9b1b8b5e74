"""Private. What past work achieved, measured from a fleet's own log.

Start with `work`, which says how much of a line past work covers on a day, and then read
`ratios.measure`, which gives the failure rate with the work over that without. It cuts the log
into years with `panels`, takes the likelihood from `line_filter`, and finds the peak and the
interval with `search`. docs/methods.md describes this under "Measuring past work".

This package may import numpy, scipy, `support`, and `failures`, `causes` and `lifetimes` from
`analysis`.
"""
