"""The stateful test of saves, backups and crashes, run until there have been 1,000 crashes."""

import measure  # noqa: F401  It puts the tests' helpers on the path.
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from ordeal import Ordeal, seen

if __name__ == "__main__":
    turn = 0
    while seen["crashes"] < 1000:
        turn += 1
        run_state_machine_as_test(
            seed(turn)(lambda: Ordeal()),
            settings=settings(
                max_examples=5,
                stateful_step_count=40,
                deadline=None,
                database=None,
                phases=[Phase.generate],
                suppress_health_check=list(HealthCheck),
            ),
        )
        print(dict(seen), flush=True)
    print("No acknowledged record was lost, and no step was left half done.")
