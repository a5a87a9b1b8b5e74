"""The mean of a figure that the log records for some failures, such as the cost of a repair.

One line has few failures, so its mean is shrunk towards its group's, and that towards the fleet's:

    mean = (sum of its own + k·the wider mean) / (count of its own + k)

k is 3 for a line and 1 for a group. For one component, all three means are that component's.
"""

import numpy as np

from lineward.analysis.failures.history import WHOLE_LINE, Events

_GROUP_WEIGHT_FAILURES = 3


class RecordedMeans:
    """`values` are by failure, and NaN where the log has none. `group` is by line."""

    def __init__(self, failures: Events, values: np.ndarray, group: np.ndarray) -> None:
        known = ~np.isnan(values)
        self._line, self._component = failures.line[known], failures.component[known]
        self._values, self._group = values[known], group
        self._by_component: dict[int, np.ndarray] = {}
        self.count = len(self._values)
        self.by_line = self._means(self._line, self._values)
        """Zero if the log has none."""

    def _means(self, line: np.ndarray, values: np.ndarray) -> np.ndarray:
        group, weight = self._group, _GROUP_WEIGHT_FAILURES
        total, count = (np.bincount(line, each, len(group)) for each in (values, None))
        fleet_mean = total.sum() / max(count.sum(), 1)
        group_mean = (np.bincount(group, total) + fleet_mean) / (np.bincount(group, count) + 1)
        return (total + weight * group_mean[group]) / (count + weight)

    def of(self, line: int, component: int = WHOLE_LINE) -> float | None:
        """Return a component's mean or, if no line has one for it, the whole line's."""
        if component not in self._by_component:
            its = (self._component == component) & (component >= 0)
            means = self._means(self._line[its], self._values[its]) if its.any() else self.by_line
            self._by_component[component] = means
        return float(self._by_component[component][line]) if self.count else None
