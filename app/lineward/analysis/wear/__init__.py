"""Private. The standard method: whether lines wear, and in what way.

A unit is a line, or one of its components. Start with rivals.py, which has the explanations that
are weighed, and findings.py, which has what a fit gives. Then read from the top down:

    streams.py    divides a group's failures into sets to be fitted apart, and profiles.py spreads
                  each over its units and months.
    fit.py        tests one set for wear. weighing.py weighs the rivals, by sampling.py, on the
                  likelihood.py of the cells.py, and conclusion.py reads the result. trend.py serves
                  lines that cannot be compared, and traits.py sets each against its group.
    calendar.py   has what happens to all lines alike: bad years, steps and drifts.
    models.py     has each unit's fitted wear, whose formula is in ageing.py.

These modules may import the other subjects of `lineward.analysis` but `fleet` and `model`, and
`lineward.support`. ageing.py needs no scipy.
"""
