"""What the optimiser found."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import pandas

from geocov.analysis.optimization.design import Design, without
from geocov.analysis.optimization.full_run import FullRun
from geocov.analysis.optimization.moves import LEAST_COST
from geocov.analysis.optimization.problem import Problem
from geocov.analysis.tables import records
from geocov.engine.summary.summary import RequirementSummary, Summary
from geocov.network.served import Criterion
from geocov.notebook import ShownAsTables
from geocov.study.schema import Study
from geocov.study.site import HEIGHTS, POWERS, Site, given

CHANGE_COLUMNS = (
    *("site", "change", "lat", "lon", "frequency_mhz", "height_m", "eirp_dbm"),
    *("azimuth_deg", "downtilt_deg", "cost", "details"),
)
_SETTINGS = (("frequency_mhz",), POWERS, HEIGHTS, ("azimuth_deg",), ("downtilt_deg",))


@dataclass(frozen=True, eq=False)
class Runs:
    """What the maps are drawn from."""

    before: FullRun | None
    after: FullRun
    criterion: Criterion


@dataclass(frozen=True, eq=False, kw_only=True)
class Optimization(ShownAsTables):
    """A designed network. Its shares are of the study's demand, from 0 to 1."""

    _shown_first: ClassVar = (
        "served_means",
        "share_before",
        "served_share",
        "bound_share",
        "area_reliability",
        "targets",
        "added",
        "cost",
        "goal_met",
        "notes",
        "changes",
    )
    _not_shown: ClassVar = ("study", "runs")

    study: Study
    """With the new sites and settings, and without [optimize]. It runs as it stands."""
    served_means: str
    """What a place needs to count as served, in words."""
    share_before: float
    """By an ordinary run of the study as it was."""
    served_share: float
    """By an ordinary run of `study`."""
    bound_share: float | None
    """No choice of the candidates and channels, at this cost or number, serves more. There is no
    bound if settings are adjusted, or if candidates join a simulcast group."""
    added: tuple[str, ...]
    """The names of the new sites."""
    cost: float | None
    """Of the new sites, if the candidates have costs."""
    least_cost: float | None
    """A bound under the cost of reaching `target_share`; without costs, under the sites needed."""
    goal_met: bool
    """Whether it has the sites, or meets the targets, that were asked for, and keeps every
    constraint."""
    binding: str | None
    """If not, what stands in the way: `two_way`, `min_servers`, `linked`, `protect`,
    `delay_spread`, `interference`, `any_site_may_fail`, `add_sites`, `budget` or `candidates`."""
    notes: tuple[str, ...]
    """Sentences on what fell short, and why."""
    stopped: str | None
    """`time limit` or `interrupt`, if the search was cut short."""
    changes: pandas.DataFrame = field(repr=False)
    """A row for each site that was added or changed, with its new settings and the details."""
    curve: pandas.DataFrame = field(repr=False)
    """sites_added, site, cost and served_share, as the new sites are built: each time, the one
    that gains most for its cost. For another `measure`, the last column has that name; with
    `requirements` it is the mean part of each that is attained.
    Between its ends, it is estimated on the sample."""
    neighbours: pandas.DataFrame = field(repr=False)
    """For each protected site: site, ground_km2, lost_km2, lost_share and limit_share."""
    before: Summary | None = field(repr=False)
    """None if the study had no server."""
    after: Summary = field(repr=False)
    candidates: int
    sample_cells: int
    warnings: tuple[str, ...]
    input_files: tuple[Path, ...] = field(repr=False)
    runs: Runs = field(repr=False)
    """For `write_optimization` to draw; it is no part of the public interface."""
    islands: int | None = None
    """With `linked`: the number of groups that the servers' links make, which is 1 if all are
    joined. With "new", the study's own servers count as joined."""
    measure: str = "served_share"
    """What it was designed for: `served_share`, `area_reliability` or `requirements`."""
    area_reliability_before: float = 0.0
    area_reliability: float = 0.0
    """The mean of reliability over the demand, in the directions that `served_means` says."""
    targets: pandas.DataFrame = field(default_factory=pandas.DataFrame, repr=False)
    """A row for each figure that it was held to, by full runs: name, measure, required, achieved,
    worst_failure (a site), after_failure and met. It is empty for `served_share` alone."""

    @property
    def requirements(self) -> tuple[RequirementSummary, ...]:
        """How `study` stands against its [[requirements]], with every site on."""
        return self.after.requirements

    @property
    def allows_failure(self) -> bool:
        """Whether `targets` were judged with each site off in turn."""
        return not self.targets.empty and bool(self.targets["worst_failure"].notna().any())

    def to_dict(self) -> dict[str, Any]:
        """As `geocov optimize --json` prints it."""
        left_out = ("study", "before", "after", "input_files", "runs")
        figures = {
            name: records(value) if isinstance(value, pandas.DataFrame) else value
            for name, value in vars(self).items()
            if name not in left_out
        }
        demand = self.after.demand.model_dump() if self.after.demand else None
        requirements = [each.model_dump() for each in self.requirements]
        return {"name": self.study.name, **figures, "requirements": requirements, "demand": demand}


def changes_table(problem: Problem, design: Design) -> pandas.DataFrame:
    freedom = problem.freedom
    candidates = freedom.candidates
    rows = []
    for site in design:
        is_new = site.name in candidates.costs
        details = _details(freedom.given[site.name], site)
        if not (is_new or details):
            continue
        transmitter = problem.sample.networks.transmitter(site)
        rows.append(
            {
                "site": site.name,
                "change": "added" if is_new else "changed",
                "lat": site.lat,
                "lon": site.lon,
                "frequency_mhz": site.frequency_mhz,
                "height_m": round(transmitter.mast.height_m, 2),
                "eirp_dbm": round(transmitter.eirp_dbm, 2),
                "azimuth_deg": site.azimuth_deg,
                "downtilt_deg": site.downtilt_deg,
                "cost": candidates.costs[site.name] if is_new and candidates.are_priced else None,
                "details": "" if is_new else details,
            }
        )
    return pandas.DataFrame(rows, columns=list(CHANGE_COLUMNS))


def _details(was: Site, now: Site) -> str:
    """Such as "frequency_mhz 450 to 451; erp_w 100 to 50"."""
    details = []
    for forms in _SETTINGS:
        old_key, old = given(was, forms) or (forms[0], 0.0)
        new_key, new = given(now, forms) or (forms[0], 0.0)
        if (old_key, old) != (new_key, new):
            new_form = "" if new_key == old_key else f"{new_key} "
            details.append(f"{old_key} {old:.10g} to {new_form}{new:.10g}")
    return "; ".join(details)


def curve_table(
    problem: Problem, design: Design, share_before: float, served_share: float, measure: str
) -> pandas.DataFrame:
    """The headline figure as each new site is built: the sample's, scaled to the full runs'."""
    freedom = problem.freedom
    waiting = list(freedom.added(design))
    own = built = without(design, waiting)
    order: list[Site] = []
    shares = [problem.headline(built)]
    while waiting:
        now, *values = problem.estimate(built, [(), *((site,) for site in waiting)]).tolist()
        worth = [
            (value - now) / max(freedom.candidates.costs[site.name], LEAST_COST)
            if value > now
            else value - now
            for site, value in zip(waiting, values, strict=True)
        ]
        order.append(waiting.pop(worth.index(max(worth))))
        built = freedom.in_order((*built, order[-1]))
        shares.append(problem.headline(built))
    first = share_before if own == freedom.own else shares[0] + served_share - shares[-1]
    first = min(max(first, 0.0), 1.0) if shares[0] else 0.0
    scale = (served_share - first) / (shares[-1] - shares[0] or 1.0)
    scaled = [round(first + (share - shares[0]) * scale, 6) for share in shares[:-1]]
    costs = pandas.Series([0.0, *(freedom.candidates.costs[site.name] for site in order)]).cumsum()
    return pandas.DataFrame(
        {
            "sites_added": range(len(shares)),
            "site": ["", *(site.name for site in order)],
            "cost": costs if freedom.candidates.are_priced else None,
            measure: [*scaled, served_share],
        }
    )
