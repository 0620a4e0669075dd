"""What geocov path prints: a path's terms, its clearance, and its budget."""

import dataclasses
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from geocov.cli import console

if TYPE_CHECKING:
    from geocov.analysis.budget import BudgetLine, LinkBudget
    from geocov.analysis.path import Reception
    from geocov.propagation.clearance import Clearance
    from geocov.propagation.model import PathLoss
    from geocov.terrain.profile import Profile

MOST_SITES_PRINTED = 12
_TERMS = {
    "free_space_db": "Free space",
    "reference_db": "Reference attenuation",
    "variability_db": "Variability",
    "line_of_sight_db": "With multipath and focusing",
    "reflection_db": "Reflection",
    "fresnel_db": "Fresnel zone",
    "diffraction_db": "Diffraction",
    "troposcatter_db": "By troposcatter alone",
    "ducting_db": "By ducting alone",
    "p1812_db": "By P.1812 over bare ground",
    "foreground_db": "Ground near the antennas",
    "woods_db": "Woods near the antennas",
    "knife_edge_db": "Sharp obstacles",
    "rounding_db": "Rounded obstacles",
    "terminal_clutter_db": "Buildings and trees",
}
_TOWN_TERMS = {
    "street_db": "down to the street",
    "rows_db": "over rows of buildings",
    "obstacle_db": "as obstacles",
}


def print_path_json(
    profile: "Profile",
    loss: "PathLoss",
    clearance: "Clearance",
    clutter_class: str | None,
    reception: "Reception | None",
) -> None:
    figures = dataclasses.asdict(clearance) | dataclasses.asdict(loss)
    figures |= {
        "line_of_sight": _is_in_sight(profile, loss, clearance),
        "clutter_class": clutter_class,
        "distance_m": profile.length_m,
        "points": profile.distance_m.size,
        "tx_ground_m": float(profile.elevation_m[0]),
        "rx_ground_m": float(profile.elevation_m[-1]),
    }
    if reception:
        figures |= reception._asdict() | {"budget": [each._asdict() for each in reception.budget]}
    console.print_json(figures)


def print_path(
    profile: "Profile",
    loss: "PathLoss",
    clearance: "Clearance",
    clutter_class: str | None,
    reception: "Reception | None",
) -> None:
    _print_heading(profile, loss, clearance)
    _print_terms(loss, clutter_class)
    if reception:
        print()
        _print_lines(reception.budget)
        print(f"\nLevel: {reception.level_dbm:.2f} dBm")
        if reception.margin_db is not None:
            print(f"Margin over the sensitivity: {reception.margin_db:.2f} dB")
    _print_clearance(clearance, profile)


def budget_json(budget: "LinkBudget") -> dict[str, Any]:
    figures = {field.name: getattr(budget, field.name) for field in dataclasses.fields(budget)}
    for name in "profile", "link", "clearance":
        del figures[name]
    for name in "budget", "interferers", "levels":
        figures[name] = [each._asdict() for each in figures[name]]
    figures["path_loss"] = dataclasses.asdict(budget.path_loss)
    return figures | dataclasses.asdict(budget.clearance)


def _is_in_sight(profile: "Profile", loss: "PathLoss", clearance: "Clearance") -> bool:
    """A model has the last word on its own earth, unless something measured stands on it."""
    from geocov.propagation.standing import standing_on

    if (standing_on(profile).measured_m > 0.0).any():
        return clearance.line_of_sight
    return getattr(loss, "line_of_sight", clearance.line_of_sight)


def _print_heading(profile: "Profile", loss: "PathLoss", clearance: "Clearance") -> None:
    is_clear = _is_in_sight(profile, loss, clearance)
    measures = console.measures()
    length = measures.distance_text(profile.length_m / 1000, ".3f")
    start, end = (measures.length_text(each, ".0f") for each in profile.elevation_m[[0, -1]])
    print(
        f"{loss.model} over {length}, {profile.distance_m.size} points; ground {start} to {end}; "
        + ("line of sight" if is_clear else "obstructed")
    )
    if mode := getattr(loss, "mode", None):
        within = "within the smooth-earth horizon"
        print(f"ITM's regime: {within if mode == 'line of sight' else mode}")
    print()


def _print_terms(loss: "PathLoss", clutter_class: str | None) -> None:
    terms = [(label, getattr(loss, name)) for name, label in _TERMS.items() if hasattr(loss, name)]
    if clutter_class:
        terms.append((f"Clutter ({clutter_class})", loss.clutter_db))
    terms.append(("Total", loss.total_db))
    if loss.enhancement_db is not None:
        terms.append(("Total, at the interferers' time", loss.total_db - loss.enhancement_db))
    console.print_table(["Term", "Loss dB"], [[label, f"{db:.2f}"] for label, db in terms])
    if getattr(loss, "terminal_clutter_db", 0.0):
        parts = [f"{getattr(loss, name):.1f} dB {words}" for name, words in _TOWN_TERMS.items()]
        print(f"\nBuildings and trees cost {', '.join(parts)}.")
        print("The table has only what that adds to the loss over the ground.")
    if obstacles := getattr(loss, "obstacles", None):
        measures = console.measures()
        rows = [
            [
                str(number),
                f"{measures.distance(each.distance_m / 1000):.3f}",
                f"{measures.length(each.elevation_m):.1f}",
                f"{each.v:.3f}",
                f"{each.rho:.4f}",
                f"{each.loss_db:.2f}",
            ]
            for number, each in enumerate(obstacles, 1)
        ]
        print()
        place = [measures.distance_unit, f"Ground {measures.length_unit}"]
        console.print_table(["Obstacle", *place, "v", "rho", "Loss dB"], rows)


def _print_clearance(clearance: "Clearance", profile: "Profile") -> None:
    measures = console.measures()
    print(
        f"\nLeast clearance: {clearance.fresnel_clearance:.2f} of the first Fresnel zone, "
        f"at {measures.distance_text(clearance.tightest_m / 1000, '.2f')}"
    )
    in_the_way = "ground" if profile.measured_height_m is None else "obstacles"
    needs_m = {
        f"To clear the {in_the_way}": (clearance.tx_height_los_m, clearance.rx_height_los_m),
        "To clear 0.6 of the zone": (clearance.tx_height_fresnel_m, clearance.rx_height_fresnel_m),
    }
    rows = [
        [need, *(f"{math.ceil(10.0 * measures.length(each)) / 10.0:,.1f}" for each in heights_m)]
        for need, heights_m in needs_m.items()
    ]
    console.print_table(
        [f"Least height, {measures.length_unit}", "Transmitter", "or receiver"], rows
    )


def _print_lines(lines: Sequence["BudgetLine"]) -> None:
    rows = [
        [
            each.item,
            "" if each.change_db is None else f"{each.change_db:+.2f}",
            f"{each.level_dbm:.2f}",
        ]
        for each in lines
    ]
    console.print_table(["Budget", "dB", "dBm"], rows)


def print_budget(budget: "LinkBudget") -> None:
    measures = console.measures()
    sender = budget.site
    if measures.is_us and budget.eirp_dbm is not None:
        sender += f" ({measures.power_text(budget.eirp_dbm)})"
    console.print_whom()
    print(f"{sender} to {budget.lat:.5f}, {budget.lon:.5f}, at {budget.azimuth_deg:.1f}°")
    _print_heading(budget.profile, budget.path_loss, budget.clearance)
    _print_lines(budget.budget)
    print(f"\nLevel: {budget.level_dbm:.2f} dBm")
    if budget.signal_dbm != budget.level_dbm:
        print(f"With the rest of its simulcast group: {budget.signal_dbm:.2f} dBm")
    print(f"Over the threshold of {budget.threshold_dbm:.2f} dBm: {budget.fade_margin_db:.2f} dB")
    noise = "noise"
    if budget.threshold_dbuv_m is not None:
        noise = "equivalent noise"
        print(f"That threshold is the level from a field of {budget.threshold_dbuv_m:g} dBµV/m")
    _print_allowances(budget)
    if budget.reliability is not None:
        margin = "none" if budget.margin_db is None else f"{budget.margin_db:.2f} dB"
        print(
            f"C/(I+N): {budget.cinr_db:.2f} dB, where {budget.required_cinr_db:g} dB is needed; "
            f"the {noise} is {budget.noise_dbm:.2f} dBm"
        )
        print(f"Margin at {100 * budget.target_reliability:g} % reliability: {margin}")
        print(f"Reliability: {100 * budget.reliability:.1f} %")
    if budget.expected_reliability is not None:
        print(f"Expected, with the model's own error: {100 * budget.expected_reliability:.1f} %")
    if budget.verdict:
        print(budget.verdict)
    if budget.best_server != budget.site:
        print(f"The best server here, whose figures the map shows, is {budget.best_server}")
    if len(budget.levels) > 1:
        print()
        _print_levels(budget)
    _print_clearance(budget.clearance, budget.profile)


def _print_allowances(budget: "LinkBudget") -> None:
    """What the margin allows for, besides the spread of levels outdoors."""
    if budget.building_sigma_db:
        print(
            f"Building loss: {budget.building_loss_db:.2f} dB, with a spread of "
            f"{budget.building_sigma_db:.2f} dB"
        )
    if budget.delay_spread_us is not None:
        extra_db = budget.extra_signal_db
        need = "" if extra_db is None else f", which needs {extra_db:.2f} dB of extra signal"
        print(f"Delay spread: {budget.delay_spread_us:.1f} µs{need}")


def _print_levels(budget: "LinkBudget") -> None:
    interfering_dbm = dict(budget.interferers)
    rows = [
        [
            site,
            f"{level_dbm:.2f}",
            f"{interfering_dbm[site]:.2f}" if site in interfering_dbm else "",
        ]
        for site, level_dbm in budget.levels
    ]
    # The strongest, and the strongest interferers even if they are not among those.
    worst = {site for site, _ in budget.interferers[:MOST_SITES_PRINTED]}
    shown = rows[:MOST_SITES_PRINTED] + [
        row for row in rows[MOST_SITES_PRINTED:] if row[0] in worst
    ]
    percent = budget.link.options.interferer_time_percent
    when = "" if percent is None else f", {percent:g} % of the time"
    console.print_table(["Site", "Level dBm", f"Interferes at dBm{when}"], shown)
    if len(shown) < len(rows):
        print(f"and {len(rows) - len(shown)} weaker, which --json lists")
