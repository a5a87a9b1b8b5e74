"""How often wear is reported on simulated fleets that have none, and on those that have some."""

from measure import report

from fleets import simulated
from lineward.analysis.model.fit import fit_fleet

FLEETS = 500
WEATHER = {"season": 0.8, "storms_per_year": 4}


def verdicts(fleet):
    return {
        unit.wear.verdict for model in fit_fleet(fleet.history).values() for unit in model.units
    }


def main():
    for renewed in (False, True):
        fleets = (
            simulated(seed, years=1 + seed % 5, renewed=renewed, **WEATHER)
            for seed in range(FLEETS)
        )
        share = sum(verdicts(fleet) != {"no-evidence"} for fleet in fleets) / FLEETS
        report(
            f"No wear, {'with' if renewed else 'no'} renewals: any trend reported",
            f"{share:.1%}",
            "under 2%",
            share < 0.02,
        )
    for per_year in (4, 1.5):
        fleets = (
            simulated(seed, beta=1.5, per_year=per_year, **WEATHER) for seed in range(FLEETS // 2)
        )
        share = sum("increasing" in verdicts(fleet) for fleet in fleets) / (FLEETS // 2)
        report(
            f"β = 1.5, {per_year} failures a line-year: wear reported",
            f"{share:.1%}",
            "at least 95%",
            share >= 0.95,
        )


if __name__ == "__main__":
    main()
