"""Private. The standard method: whether lines wear, in what way, and how often they will fail.

A unit is a line, or one of its components. Start with rivals.py, which has the explanations that
are weighed, and findings.py, which has what a fit gives. Then read from the top down:

    pooled.py     fits a fleet. streams.py divides a group's failures into sets to be fitted apart;
                  profiles.py, season.py and frailty.py spread each over its units and months; and
                  spreads.py measures how far the counts stray.
    fit.py        tests one set for wear. weighing.py weighs the rivals, by sampling.py, on the
                  likelihood.py of the cells.py, and conclusion.py reads the result. trend.py serves
                  lines that cannot be compared, and traits.py sets each against its group.
    calendar.py   has what happens to all lines alike: bad years, steps and drifts.
    models.py     has each line's fitted model, whose formula is in ageing.py. forecast.py looks
                  ahead with it, and simulation.py draws failures from it.

These modules may import the other subjects of `lineward.analysis` but `fleet`, and
`lineward.support`. ageing.py and simulation.py need no scipy.
"""
