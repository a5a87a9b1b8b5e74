"""Private. The one model of failures, which every forecast, plan, study and report reads.

    rate[line, kind, t] = level · season · calendar · wear · Π(1 − reduction · coverage)

Start with line.py, which has what a fit gives, and forecast.py, which evaluates the formula. fit.py
fits it: kinds.py sorts the failures, season.py finds the seasons, and spreads.py measures how far
the counts stray. The levels and sizes come from `analysis.causes`, and the curve of wear and the
calendar from `analysis.wear`. years.py sets a forecast beside the years on record, and backtest.py
checks it on the last of them. See "The model" in docs/methods.md.
"""
