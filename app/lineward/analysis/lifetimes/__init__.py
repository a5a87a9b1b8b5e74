"""Private. The classic statistics of operating times, repair times and the moments of failure.

Start with `indices`, which gives MTBF, MTTR and availability, and turns a log into a
`sample.Sample` of operating times. `weibull` and `laws` fit distributions to a sample, and
`empirical` draws curves with no model. `trend` tests the moments of failure, and `published` is
the fit of Sarchiz et al. as printed. The wear that plans rest on is fitted in `analysis.wear`.

This package may import numpy, scipy, `analysis.failures` and `support`. Only `laws`, `published`
and `trend` load scipy when they are imported, since the window must start without it.
"""
