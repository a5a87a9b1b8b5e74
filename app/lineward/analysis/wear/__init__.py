"""Private. The standard method: whether lines wear, how fast, and how often they will fail.

A unit is a line, or one of its components. Start with ageing.py, which has the formula, and
models.py, which has what a fit gives. Then read from the top down. pooled.py fits a fleet:
streams.py divides a group's failures into sets to be fitted apart, and spreads.py measures how far
the counts stray from the fit. fit.py tests one set for wear. It rests on likelihood.py, with its
parameters.py, cells.py and checks.py, and takes its intervals from ridge.py and start_ages.py.
forecast.py looks ahead with the models, and simulation.py draws failures from the formula.

These modules may import `lineward.analysis.failures`, `lineward.analysis.lifetimes` and
`lineward.support`. ageing.py and simulation.py need no scipy.
"""
