"""From a study to the problem that its [optimize] table poses."""

import functools
from collections.abc import Callable, Iterable, Iterator

from geocov.analysis.optimization.backhaul import Backhaul
from geocov.analysis.optimization.candidates import Candidates, open_candidates
from geocov.analysis.optimization.contract import measure_of, needs_contract, open_contract
from geocov.analysis.optimization.contract_problem import Assessor, ContractProblem
from geocov.analysis.optimization.design import (
    Networks,
    has_server,
    units_of,
    with_area_held,
    with_sites,
)
from geocov.analysis.optimization.freedom import Freedom
from geocov.analysis.optimization.judge import Judge
from geocov.analysis.optimization.neighbours import Neighbour
from geocov.analysis.optimization.problem import Problem
from geocov.analysis.optimization.sample import Sample
from geocov.analysis.optimization.screen import Screen
from geocov.engine.opening.contour_ground import with_no_contours_drawn
from geocov.engine.opening.landscape import open_landscape
from geocov.engine.opening.provenance import Provenance
from geocov.engine.summary.model_error import expected_reliability_note
from geocov.errors import InputError
from geocov.network.layers import EXPECTED
from geocov.network.served import Criterion
from geocov.study.contour_names import contours_in, ground_contours
from geocov.study.optimize_settings import GOALS, HILLTOPS, OptimizeSettings
from geocov.study.schema import Study
from geocov.study.site import Site

MOST_GRID_CELLS = 20_000_000
"""The runs before and after are kept in memory."""
_GOALS = "add_sites, target_share or budget"


def settings_of(study: Study) -> OptimizeSettings:
    """The study's table, if it poses a problem."""
    settings = study.optimize
    if settings is None:
        raise InputError(
            "the study has no [optimize] table; give one with candidates, channels_mhz or adjust"
        )
    if problem := next(_faults(study, settings), None):
        raise InputError(f"[optimize]: {problem}")
    return settings


def with_candidates(
    study: Study, settings: OptimizeSettings, provenance: Provenance, threads: int = 1
) -> tuple[Study, Candidates]:
    """A study's candidates, and the study with its area held so that no new site stretches it."""
    candidates = open_candidates(study, settings, provenance, threads)
    _check_servers_can_be_had(study, settings, candidates)
    _check_a_server_can_be_spared(study, settings, candidates)
    return with_area_held(study, candidates.sites) if candidates.sites else study, candidates


def pose(
    study: Study,
    settings: OptimizeSettings,
    candidates: Candidates,
    threads: int,
    progress: Callable[[int, int], None],
    traces_candidates: bool = True,
) -> Problem:
    """Open the ground, draw the sample, and trace the sites' paths to it."""
    everything = with_sites(with_no_contours_drawn(study), [*study.sites, *candidates.sites])
    landscape = open_landscape(everything)
    if landscape.area.inside.size > MOST_GRID_CELLS:
        raise InputError(
            f"the grid has {landscape.area.inside.size:,} cells, over the optimiser's limit of "
            f"{MOST_GRID_CELLS:,}; design with a coarser resolution_m, and then map the answer"
        )
    channels_mhz = settings.channels_mhz or ()
    networks = Networks(everything, landscape, channels_mhz)
    freedom = Freedom(study, settings, candidates, networks)
    _check_contours_stay(study, settings, freedom)
    forms = [form for site in candidates.sites for form in freedom.forms(site.name)]
    sites = (*freedom.start(), *forms)
    criterion = Criterion(
        is_expected=settings.objective == EXPECTED.talk_out,
        two_way=study.talkback is not None and settings.two_way is not False,
        min_servers=settings.min_servers,
    )
    if criterion.is_expected:
        _require_measured_error(networks)
    assessor = None
    if needs_contract(study, settings):
        contract = open_contract(everything, settings, landscape, criterion)
        assessor = Assessor(contract, networks, settings, threads)
    sample = (
        assessor.listeners[0].screened if assessor else _of_demand(networks, settings.seed, threads)
    )
    neighbours = [Neighbour(study, candidates.sites, each, threads) for each in settings.protect]
    for neighbour in neighbours:
        neighbour.trace(sites)
    backhaul = None
    if settings.linked:
        wired = freedom.own if settings.linked == "new" else ()
        backhaul = Backhaul(networks, wired, settings.link_margin_db, settings.link_chance)
        backhaul.learn([site for site in sites if site.role == "server"])
    kind = functools.partial(ContractProblem, assessor=assessor) if assessor else Problem
    problem = kind(
        freedom=freedom,
        sample=sample,
        criterion=criterion,
        screen=assessor.listeners[0].screen
        if assessor
        else Screen(sample, criterion, channels_mhz),
        judge=Judge(sample, criterion),
        backhaul=backhaul,
        neighbours=tuple(neighbours),
    )
    problem.trace(sites if traces_candidates else freedom.start(), progress)
    return problem


def _of_demand(networks: Networks, seed: int, threads: int) -> Sample:
    demand = networks.landscape.demand
    sample = Sample(networks, demand.weights, seed, threads)
    if not sample.total:
        raise InputError(f"[demand] gives no weight to any of the area, by its {demand.kind}")
    return sample


def idle_key_warnings(study: Study, settings: OptimizeSettings) -> Iterator[str]:
    def is_given(key: str) -> bool:
        field = OptimizeSettings.model_fields[key]
        return bool(getattr(settings, key) != field.get_default(call_default_factory=True))

    is_hilltops = settings.candidates == HILLTOPS
    has_table = settings.candidates is not None and not is_hilltops
    is_for_requirements = measure_of(study, settings) == "requirements"
    idle = {
        "allowed": not settings.candidates and "there are no candidates",
        "site_cost": not settings.candidates and "there are no candidates",
        "columns": not has_table and "the candidates are not read from a table",
        "max_hilltops": not is_hilltops and 'candidates is not "hilltops"',
        "link_margin_db": not settings.linked and "linked is not given",
        "link_chance": not settings.linked and "linked is not given",
        "two_way": is_for_requirements and "each requirement has its own direction",
        "locked": not (settings.channels_mhz or settings.adjust) and "no setting may change",
    }
    for key, reason in idle.items():
        if reason and is_given(key):
            yield f"[optimize] {key} was not used, since {reason}"
    if settings.channels_mhz and study.service.access == "shared":
        yield 'with access = "shared" the servers do not interfere, so their channels matter little'


def _faults(study: Study, settings: OptimizeSettings) -> Iterator[str]:
    goals = {key: getattr(settings, key) for key in GOALS}
    by_requirements = measure_of(study, settings) == "requirements" and not settings.has_goal
    yield from _faults_of_measure(study, settings)
    adjusts = settings.adjust is not None and any(bounds for _, bounds in settings.adjust)
    if not (settings.candidates or settings.channels_mhz or adjusts):
        yield "there is nothing to choose; give candidates, channels_mhz or adjust"
    if settings.has_goal and not settings.candidates:
        keys = _GOALS if settings.target_area_reliability is None else "target_area_reliability"
        yield f'{keys} needs candidates: a site table, or "hilltops"'
    if settings.candidates and not (
        settings.has_goal or by_requirements or settings.linked == "all"
    ):
        yield f"candidates needs one of {_GOALS}; or target_area_reliability, or [[requirements]]"
    if not has_server(tuple(study.sites)):
        if not (settings.candidates and (by_requirements or any(goals.values()))):
            yield f"the study has no server, so it needs candidates, and {_GOALS} over 0"
        if settings.candidates == HILLTOPS and study.area.radius_km and not study.area.centres:
            yield "with no server to go around, [area] needs bounds, a boundary or centres"
    if settings.two_way and not study.talkback:
        yield "two_way needs a [talkback] table"
    if settings.min_servers > 1 and settings.objective != "reliability":
        yield "min_servers counts servers by reliability, so it cannot have another objective"
    if settings.linked == "new" and not settings.candidates:
        yield 'linked = "new" needs candidates'


def _faults_of_measure(study: Study, settings: OptimizeSettings) -> Iterator[str]:
    measure = measure_of(study, settings)
    if measure == "requirements" and not study.requirements:
        yield 'measure = "requirements" needs [[requirements]] in the study'
    targets = {"target_share": "served_share", "target_area_reliability": "area_reliability"}
    for key, its_measure in targets.items():
        if getattr(settings, key) is not None and measure != its_measure:
            yield f'{key} cannot go with measure = "{measure}"; leave one of them out'
    if not needs_contract(study, settings):
        return
    asked = "any_site_may_fail" if measure == "served_share" else f"designing for {measure}"
    if settings.min_servers > 1:
        yield f"min_servers cannot go with {asked}; leave it out, and give any_site_may_fail = true"
    if settings.objective != "reliability":
        yield f"{asked} goes by the standard's reliability, as a contract does; leave objective out"


def _check_servers_can_be_had(
    study: Study, settings: OptimizeSettings, candidates: Candidates
) -> None:
    """Refuse a `min_servers` that no design has enough servers for."""

    def count(sites: Iterable[Site]) -> int:
        return sum(unit[0].role == "server" for unit in units_of(tuple(sites)))

    own = count(study.sites)
    most = count([*study.sites, *candidates.sites])
    if settings.add_sites is not None:
        most = min(most, own + settings.add_sites)
    if settings.min_servers <= max(most, 1):
        return
    cause = f"no design can have more than {most}"
    if any(site.simulcast for site in (*study.sites, *candidates.sites)):
        cause += ", since a simulcast group counts as one server, however many sites it has"
    raise InputError(
        f"[optimize]: min_servers asks for {settings.min_servers} servers at each place, but "
        f"{cause}; lower min_servers, or allow more servers"
    )


def _check_a_server_can_be_spared(
    study: Study, settings: OptimizeSettings, candidates: Candidates
) -> None:
    new = len(candidates.sites)
    if settings.add_sites is not None:
        new = min(new, settings.add_sites)
    if settings.any_site_may_fail and sum(site.role == "server" for site in study.sites) + new < 2:
        raise InputError(
            "[optimize]: any_site_may_fail needs a second server, to serve when the first is off; "
            "allow more sites, or leave it out"
        )


def _check_contours_stay(study: Study, settings: OptimizeSettings, freedom: Freedom) -> None:
    """Refuse ground that is the contour of a site which the search may change."""
    contours = ground_contours(study)
    for each in settings.protect:
        try:
            contours |= dict.fromkeys(contours_in(study, each.contour), "[[optimize.protect]]")
        except InputError as error:
            raise InputError(f"[[optimize.protect]] contour: {error}") from None
    for contour, key in contours.items():
        site = study.site(contour.site)
        if site.enabled and (freedom.dials_at(site) or freedom.may_retune((site,))):
            raise InputError(
                f"{key}: {contour} would move if the optimiser changed that site; add the site to "
                "locked under [optimize], or give the ground as a file of polygons"
            )


def _require_measured_error(networks: Networks) -> None:
    for site in networks.study.sites:
        transmitter = networks.transmitter(site)
        if not (transmitter.correction or transmitter.error):
            note = expected_reliability_note(networks.study, networks.of((site,)))
            raise InputError(f"[optimize]: the objective cannot be expected_reliability. {note}")
