"""Private. The penalty study: `model` has the sums, `study` the inputs and the wording, and
`from_log` what a line's own records add.
"""

from lineward.studies.calculators.penalty.study import KIND

__all__ = ["KIND"]
