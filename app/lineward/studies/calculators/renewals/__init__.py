"""Private. The renewals study of Sarchiz et al.: how many times to renew each component.

Start at `study`, which has the inputs. `search` and `spacing` find the best counts and dates, on
the outcomes that `planning.renewals` works out for the fleet's plan too. `answer`, `curves` and
`policy_table` put the result into words, and `from_log` fills the inputs from a line's records.
"""

from lineward.studies.calculators.renewals.study import KIND

__all__ = ["KIND"]
