"""What a reader of contours must be told: borrowed rules, and what was not tested."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from geocov.contours.curves import band_of
from geocov.contours.outlines import Outline
from geocov.contours.pairs import Standing
from geocov.contours.rules import named_rule
from geocov.contours.station import Station
from geocov.contours.survey import Survey
from geocov.files.text import listed

MOST_LAND_MOBILE_DBW = 37.0
"""A stronger station on television's channels 14 to 20 is likely to be television."""
MOST_NAMED = 4


def cautions(survey: Survey) -> Iterator[str]:
    """A warning of each kind, which names its sites or its pairs."""
    yield from _of_rules(survey.stations)
    yield from _of_outlines(survey.outlines)
    yield from _of_untested(survey)
    yield from _of_spacing(survey)


def _of_outlines(outlines: Sequence[Outline]) -> Iterator[str]:
    stations_by_text: dict[str, dict[Station, None]] = defaultdict(dict)
    for outline in outlines:
        for text in outline.reservations():
            stations_by_text[text][outline.station] = None
    for text, stations in stations_by_text.items():
        yield f"{_names(list(stations))}: {text}"


def _of_rules(stations: Sequence[Station]) -> Iterator[str]:
    if borrowers := [each for each in stations if each.terms.rule.misfit(each.frequency_mhz)]:
        yield f"{_names(borrowers)}: the rule that is named was not made for that frequency"
    if misled := [each for each in stations if _has_other_curves(each)]:
        yield (
            f"{_names(misled)}: band names other curves than those of that frequency; if it is "
            "meant for other sites, give it to them as contour_band"
        )
    if regional := [each for each in stations if _may_be_npspac(each)]:
        yield (
            f"{_names(regional)}: on NPSPAC channels a region's plan governs, and not 90.621's "
            'levels; give the plan\'s levels, or rule = "npspac" for the usual ones'
        )
    if strong := [each for each in stations if _may_be_television(each)]:
        yield f'{_names(strong)}: taken as land mobile; for television, give rule = "tv"'


def _has_other_curves(station: Station) -> bool:
    own = band_of(station.frequency_mhz)
    return "band" in station.terms.changed and own not in (None, station.terms.rule.band)


def _may_be_npspac(station: Station) -> bool:
    is_on_channel = not named_rule("npspac", station.frequency_mhz).misfit(station.frequency_mhz)
    return is_on_channel and station.terms.rule.name == "90.621" and not station.terms.changed


def _may_be_television(station: Station) -> bool:
    is_shared = station.terms.rule.name == "90.187" and station.frequency_mhz >= 470.0
    return is_shared and station.erp_dbw > MOST_LAND_MOBILE_DBW


def _of_untested(survey: Survey) -> Iterator[str]:
    pairs = {
        (min(source, victim), max(source, victim))
        for source, victims in survey.untested.items()
        for victim in victims.tolist()
    }
    if pairs:
        yield (
            f"{_pairs(survey, sorted(pairs))}: near in frequency, but not tested, since the preset "
            "has no level for that; within one service, give interference_dbu, or adjacent_khz and "
            "adjacent_dbu"
        )


def _of_spacing(survey: Survey) -> Iterator[str]:
    """90.621(b) goes by distance, so clear contours are not the whole of it."""
    tested = survey.tested
    least_km = np.array([each.terms.rule.least_spacing_km for each in survey.stations])
    is_new = np.array([not each.is_incumbent for each in survey.stations])
    is_short = (tested.standing == Standing.BARRED) & (tested.offset_khz == 0.0)
    is_short &= is_new[tested.source] & (least_km[tested.source] > 0.0)
    is_short &= (tested.source < tested.victim) | ~is_new[tested.victim]
    needs_waiver = tested.distance_km < least_km[tested.source]
    for chosen, text in (
        (is_short & needs_waiver, "under 88 km apart, which needs a waiver of 90.621(b)(4)"),
        (is_short & ~needs_waiver, "under 113 km apart, so the table of 90.621(b)(4) governs"),
    ):
        if chosen.any():
            pairs = list(zip(tested.source[chosen], tested.victim[chosen], strict=True))
            yield f"{_pairs(survey, pairs)}: {text}, whatever the contours"


def _names(stations: Sequence[Station]) -> str:
    names = listed([f'"{each.name}"' for each in stations], MOST_NAMED)
    return f"site{'s' * (len(stations) > 1)} {names}"


def _pairs(survey: Survey, pairs: Sequence[tuple[int, int]]) -> str:
    names = [each.name for each in survey.stations]
    shown = ", ".join(f'"{names[a]}" and "{names[b]}"' for a, b in pairs[:MOST_NAMED])
    more = len(pairs) - MOST_NAMED
    return f"{shown}, and {more:,} more pairs" if more > 0 else shown
