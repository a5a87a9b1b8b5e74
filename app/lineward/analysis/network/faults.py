"""A network with the rate and the repair time of each section's faults."""

from dataclasses import dataclass

import numpy as np

from lineward.analysis.network.tree import Network


@dataclass(frozen=True)
class Rules:
    switch_hours: float = 1.0
    remote_hours: float = 1.0
    fuse_success: float = 1.0
    transfer_success: float = 1.0


@dataclass(frozen=True)
class Faults:
    """The arrays are by section. `time_scale` multiplies every wait that a fault there causes."""

    network: Network
    rules: Rules
    per_year: np.ndarray
    repair_hours: np.ndarray
    time_scale: np.ndarray
