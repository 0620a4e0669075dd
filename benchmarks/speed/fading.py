"""The cost of each reliability method with six interferers and noise, and its error."""

import functools
from typing import Any

import harness
import numpy as np

from geocov import stats
from geocov.cli.console import print_table

METHODS = [
    ("lognormal", "equivalent", "sum"),
    ("lognormal", "equivalent-as-printed", "sum"),
    ("lognormal", "schwartz-yeh", "sum"),
    ("lognormal", "chan", "sum"),
    ("lognormal", "exact", "sum"),
    ("lognormal", "monte-carlo", "sum"),
    ("suzuki", "exact", "sum"),
    ("suzuki", "monte-carlo", "sum"),
    ("suzuki", "wilkinson-sri", "sum"),
    ("suzuki", "schwartz-yeh-sri", "sum"),
    ("suzuki", "schwartz-yeh-cip", "sum"),
    ("suzuki", "chan", "sum"),
    ("suzuki", "exact", "separate"),
]
CASES = 20_000


def main() -> None:
    repeats = harness.parser(__doc__, data=False).parse_args().repeats
    rng = np.random.default_rng(0)
    interferers = rng.uniform(-125, -100, (CASES, 6))
    wanted = rng.uniform(-85, -60, CASES)
    rows, seconds = [], {}
    for fading, method, criterion in METHODS:
        given: Any = {
            "noise_dbm": -114,
            "required_db": 17,
            "fading": fading,
            "criterion": criterion,
        }
        count = CASES // (20 if criterion == "separate" else 1)
        solve = functools.partial(stats.reliability, wanted[:count], interferers[:count], **given)
        seconds[fading, method, criterion] = (
            harness.cpu_seconds(functools.partial(solve, method=method), repeats) / count
        )
        errors = [
            abs(solve(method=method, sigma_db=sigma) - solve(method="exact", sigma_db=sigma)).max()
            for sigma in (5.6, 12)
        ]
        cost = seconds[fading, method, criterion] / seconds[METHODS[0]]
        rows.append([fading, method, criterion, f"{cost:.1f}", *(f"{100 * e:.1f}" for e in errors)])
    print_table(["Fading", "Method", "Criterion", "Cost", "Worst error, σ 5.6", "σ 12"], rows, 3)
    print(f"A cost of 1 is {1e6 * seconds[METHODS[0]]:.2f} µs a case. Errors are in points.")
    exact = {fading: seconds[fading, "exact", "sum"] for fading in ("lognormal", "suzuki")}
    gain = {fading: seconds[fading, "monte-carlo", "sum"] / exact[fading] for fading in exact}
    harness.print_targets(
        [
            ("exact Suzuki, × Monte Carlo's rate", gain["suzuki"], "≥", 10),
            (
                "exact Suzuki, × the equivalent's cost",
                exact["suzuki"] / seconds[METHODS[0]],
                "≤",
                10,
            ),
            ("exact lognormal, × Monte Carlo's rate", gain["lognormal"], "≥", 1),
        ]
    )


if __name__ == "__main__":
    main()
