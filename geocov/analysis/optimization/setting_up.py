"""From a study to the problem that its [optimize] table poses."""

from collections.abc import Callable, Iterable, Iterator

from geocov.analysis.optimization.backhaul import Backhaul
from geocov.analysis.optimization.candidates import Candidates, open_candidates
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
from geocov.engine.opening.landscape import open_landscape
from geocov.engine.opening.provenance import Provenance
from geocov.engine.summary.model_error import expected_reliability_note
from geocov.errors import InputError
from geocov.network.layers import EXPECTED
from geocov.network.served import Criterion
from geocov.study.optimize_settings import HILLTOPS, OptimizeSettings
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
    study: Study, settings: OptimizeSettings, provenance: Provenance
) -> tuple[Study, Candidates]:
    """A study's candidates, and the study with its area held so that no new site stretches it."""
    candidates = open_candidates(study, settings, provenance)
    _check_servers_can_be_had(study, settings, candidates)
    return with_area_held(study, candidates.sites) if candidates.sites else study, candidates


def pose(
    study: Study,
    settings: OptimizeSettings,
    candidates: Candidates,
    threads: int,
    progress: Callable[[int, int], None],
) -> Problem:
    """Open the ground, draw the sample, and trace every site's paths to it."""
    everything = with_sites(study, [*study.sites, *candidates.sites])
    landscape = open_landscape(everything)
    if landscape.area.inside.size > MOST_GRID_CELLS:
        raise InputError(
            f"the grid has {landscape.area.inside.size:,} cells, over the optimiser's limit of "
            f"{MOST_GRID_CELLS:,}; design with a coarser resolution_m, and then map the answer"
        )
    channels_mhz = settings.channels_mhz or ()
    networks = Networks(everything, landscape, channels_mhz)
    freedom = Freedom(study, settings, candidates, networks)
    forms = [form for site in candidates.sites for form in freedom.forms(site.name)]
    sites = (*freedom.start(), *forms)
    criterion = Criterion(
        is_expected=settings.objective == EXPECTED.talk_out,
        two_way=study.talkback is not None and settings.two_way is not False,
        min_servers=settings.min_servers,
    )
    if criterion.is_expected:
        _require_measured_error(networks)
    sample = Sample(networks, landscape.demand.weights, settings.seed, threads)
    if not sample.total:
        raise InputError(
            f"[demand] gives no weight to any of the area, by its {landscape.demand.kind}"
        )
    neighbours = [Neighbour(study, candidates.sites, each, threads) for each in settings.protect]
    sample.trace(sites, progress)
    for neighbour in neighbours:
        neighbour.trace(sites)
    backhaul = None
    if settings.linked:
        wired = freedom.own if settings.linked == "new" else ()
        backhaul = Backhaul(networks, wired, settings.link_margin_db, settings.link_chance)
        backhaul.learn([site for site in sites if site.role == "server"])
    return Problem(
        freedom=freedom,
        sample=sample,
        criterion=criterion,
        screen=Screen(sample, criterion, channels_mhz),
        judge=Judge(sample, criterion),
        backhaul=backhaul,
        neighbours=tuple(neighbours),
    )


def idle_key_warnings(study: Study, settings: OptimizeSettings) -> Iterator[str]:
    def is_given(key: str) -> bool:
        field = OptimizeSettings.model_fields[key]
        return bool(getattr(settings, key) != field.get_default(call_default_factory=True))

    is_hilltops = settings.candidates == HILLTOPS
    has_table = settings.candidates is not None and not is_hilltops
    idle = {
        "allowed": not settings.candidates and "there are no candidates",
        "site_cost": not settings.candidates and "there are no candidates",
        "columns": not has_table and "the candidates are not read from a table",
        "max_hilltops": not is_hilltops and 'candidates is not "hilltops"',
        "link_margin_db": not settings.linked and "linked is not given",
        "link_chance": not settings.linked and "linked is not given",
        "locked": not (settings.channels_mhz or settings.adjust) and "no setting may change",
    }
    for key, reason in idle.items():
        if reason and is_given(key):
            yield f"[optimize] {key} was not used, since {reason}"
    if settings.channels_mhz and study.service.access == "shared":
        yield 'with access = "shared" the servers do not interfere, so their channels matter little'


def _faults(study: Study, settings: OptimizeSettings) -> Iterator[str]:
    goals = settings.add_sites, settings.target_share, settings.budget
    has_goal = any(goal is not None for goal in goals)
    adjusts = settings.adjust is not None and any(bounds for _, bounds in settings.adjust)
    if not (settings.candidates or settings.channels_mhz or adjusts):
        yield "there is nothing to choose; give candidates, channels_mhz or adjust"
    if has_goal and not settings.candidates:
        yield f'{_GOALS} needs candidates: a site table, or "hilltops"'
    if settings.candidates and not has_goal and settings.linked != "all":
        yield f"candidates needs one of {_GOALS}"
    if not has_server(tuple(study.sites)):
        if not (settings.candidates and any(goals)):
            yield f"the study has no server, so it needs candidates, and {_GOALS} over 0"
        if settings.candidates == HILLTOPS and study.area.radius_km and not study.area.centres:
            yield "with no server to go around, [area] needs bounds, a boundary or centres"
    if settings.two_way and not study.talkback:
        yield "two_way needs a [talkback] table"
    if settings.min_servers > 1 and settings.objective != "reliability":
        yield "min_servers counts servers by reliability, so it cannot have another objective"
    if settings.linked == "new" and not settings.candidates:
        yield 'linked = "new" needs candidates'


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


def _require_measured_error(networks: Networks) -> None:
    for site in networks.study.sites:
        transmitter = networks.transmitter(site)
        if not (transmitter.correction or transmitter.error):
            note = expected_reliability_note(networks.study, networks.of((site,)))
            raise InputError(f"[optimize]: the objective cannot be expected_reliability. {note}")
