"""Private. The standard method: whether lines wear, and in what way.

A unit is a line, or one of its components. Start with candidate_models.py, which has the models
that are compared, and findings.py, which has what a fit gives. Then read from the top down:

    strata.py     divides a group's failures into strata to be fitted apart, and profiles.py
                  spreads each over its units and months.
    fit.py        tests one stratum for wear. weighing.py weighs the candidates, by sampling.py, on
                  the likelihood.py of the cells.py, and conclusion.py reads the result. trend.py
                  serves lines that cannot be compared, and traits.py sets each against its group.
    calendar.py   has what happens to all lines alike: bad years, steps and drifts.
    models.py     has each unit's fitted wear, whose formula is in ageing.py.

These modules may import the other subjects of `lineward.analysis` but `fleet` and `model`, and
`lineward.support`. ageing.py needs no scipy.
"""
