"""Contours as an exhibit for a filing: the finding, a map, the stations, and their radials."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from geocov.analysis.contours import wording
from geocov.analysis.contours.result import Contour, ContourPair, Contours, ContourSite
from geocov.geodesy import Position
from geocov.measures import Measures
from geocov.plots.contours import draw_bare_contours, draw_erp
from geocov.proposal.blocks import (
    PAPERS,
    Block,
    Bullets,
    Cell,
    Column,
    Cover,
    Heading,
    Notice,
    Page,
    Paper,
    Paragraph,
    Picture,
    Table,
)
from geocov.proposal.drawing import room_in
from geocov.proposal.typesetting import today, typeset
from geocov.results.credits import credit_line
from geocov.version import VERSION

MOST_PAIRS = 40
MOST_STATIONS = 100
MOST_WITH_RADIALS = 12
MOST_CHARTS = 4
METHOD = (
    "Each contour has 360 radials, one degree apart from true north. A radial's HAAT is the "
    "antenna above the mean ground at 131 points from 3 to 16 km: from 3.2 km at 470 to 512 MHz, "
    "and from 3.2 to 16.1 km for television. A station's HAAT is the mean of eight radials.",
    "A radial's ERP is that of the main lobe at its azimuth, with tilt ignored. For television it "
    "is that toward the radio horizon, unless the relative field there is 0.9 or more.",
    "Distances are from the curves of 47 CFR 73.333 and 73.699, as the FCC has digitised them and "
    "as its programs interpolate them. HAAT is held within 30 m (30.5 m for television) and "
    "1,600 m. No correction is made for roughness. Part 22's formulas are worked on eight radials.",
    "A clearance is the least distance between an interference contour and a service contour. A "
    "negative one is the depth of their overlap, along a radial of the interfering station.",
    "The greatest ERP keeps a station's pattern, and leaves every other station as it is.",
    "Not tested: separations by distance, limits on power and height, mobiles, intermediate "
    "frequencies, and whether an overlap lies wholly over water.",
)


def exhibit(contours: Contours) -> bytes:
    """The bytes of a PDF, on letter paper, as the FCC takes it."""
    measures = Measures(contours.units).keeping(site.site for site in contours.sites)
    paper = PAPERS["letter"]
    cover = Cover(
        title=contours.name,
        subtitle="Contour study",
        author="",
        client="",
        date=today(measures.is_us),
    )
    caption = credit_line(["Contours, on a grid of WGS 84 degrees", *contours.credits])
    the_map = Picture(draw_bare_contours(contours, room_in(paper, 1.0)), caption)
    blocks = [
        *_finding(contours, measures),
        *_stations(contours, measures),
        Page([Heading("Map"), the_map]),
        *_radials(contours, measures, paper),
        Heading("Method", starts_page=True),
        Bullets(METHOD),
        Paragraph(credit_line([f"Made by geocov {VERSION}", *contours.credits]), is_small=True),
    ]
    return typeset(cover, blocks, paper, None)


def _finding(contours: Contours, measures: Measures) -> Iterator[Block]:
    yield Heading("Finding")
    if contours.overlaps:
        yield Notice("Contours overlap", wording.finding(contours), "bad")
    elif contours.pairs_tested:
        yield Notice("The contours are clear", wording.finding(contours), "good")
    else:
        yield Notice("Nothing was tested", wording.finding(contours))
    yield Paragraph(contours.notice, is_small=True)
    for title, pairs in (
        ("Overlaps that the rules bar", contours.overlaps),
        ("Overlaps that they allow", contours.allowed_overlaps),
        ("The nearest pairs that are clear", contours.clearances),
    ):
        if pairs:
            yield Heading(title, 2)
            yield from _pairs(pairs, measures)
    if contours.warnings:
        yield Heading("Reservations", 2)
        yield Bullets([measures.in_text(text) for text in contours.warnings[:MOST_PAIRS]])
        yield from _rest(len(contours.warnings), MOST_PAIRS)


def _pairs(pairs: Sequence[ContourPair], measures: Measures) -> Iterator[Block]:
    unit = measures.distance_unit
    headings = ["Offset, kHz", f"Apart, {unit}", f"Clearance, {unit}"]
    do_overlap = pairs[0].clearance_km < 0.0
    has_people = do_overlap and pairs[0].population is not None
    headings += [f"Area, {measures.area_unit}"] * do_overlap + ["People"] * has_people
    rows: list[list[Cell | str]] = []
    for pair in pairs[:MOST_PAIRS]:
        figures = [
            f"{pair.offset_khz:g}",
            f"{measures.distance(pair.distance_km):,.1f}",
            f"{measures.distance(pair.clearance_km):,.2f}",
            f"{measures.area(pair.area_km2):,.2f}",
            wording.people_text(pair.population),
        ]
        test = Cell(pair.rule, wording.levels_text(pair))
        rows.append([pair.interferer, pair.victim, test, *figures[: len(headings)]])
    words = [Column("Interference of", 1), Column("On the service of", 1), Column("Rule", 0.9)]
    yield Table([*words, *map(Column, headings)], rows)
    for reason in dict.fromkeys(filter(None, (pair.allowed_because for pair in pairs))):
        yield Paragraph(f"Allowed where {reason}.", is_small=True)
    yield from _rest(len(pairs), MOST_PAIRS)


def _stations(contours: Contours, measures: Measures) -> Iterator[Block]:
    yield Heading("Stations")
    columns = [Column("Station", 1), Column("MHz"), Column("Rule"), Column("ERP")]
    columns += [Column(f"HAAT, {measures.length_unit}"), Column("Greatest ERP that clears")]
    rows: list[list[Cell | str]] = [
        [
            Cell(site.site, str(Position(site.lat, site.lon))),
            f"{site.frequency_mhz:.10g}",
            site.rule,
            wording.watts_text(site.erp_w),
            f"{measures.length(site.haat_m):z,.0f}",
            wording.limit_text(site),
        ]
        for site in _new_first(contours)[:MOST_STATIONS]
    ]
    yield Table(columns, rows)
    yield from _rest(len(contours.sites), MOST_STATIONS)
    yield Heading("Rules", 2)
    yield Bullets(list({f"{s.rule}: {wording.rule_text(s)}.": 0 for s in contours.sites}))


def _radials(contours: Contours, measures: Measures, paper: Paper) -> Iterator[Block]:
    sites = _new_first(contours)
    shown = sites[:MOST_WITH_RADIALS]
    charted = [site for site in shown if site.max_erp_w][:MOST_CHARTS]
    for site in shown:
        own = [contour for contour in contours.contours if contour.site == site.site]
        if site is shown[0]:
            yield Heading("Radials", starts_page=True)
        yield Heading(site.site, 2, starts_page=site is not shown[0])
        yield Paragraph(_facts(site, own, measures))
        yield _radial_table(site, own, measures)
        if site in charted:
            caption = "Any pattern that keeps under the red line clears. Where it is absent, "
            caption += "nothing limits the ERP, or only far above."
            yield Picture(draw_erp(site, room_in(paper, 5.8)), caption)
    rest = f", and the other {len(sites) - len(shown):,} stations" if sites[len(shown) :] else ""
    yield Paragraph(f"radials.csv has every degree{rest}.", is_small=True)


def _facts(site: ContourSite, own: Sequence[Contour], measures: Measures) -> str:
    facts = ["Its HAAT is as stated, and the same on every radial."]
    if site.ground_m is not None and site.antenna_amsl_m is not None:
        ground, antenna = (
            measures.length_text(each, ",.0f") for each in (site.ground_m, site.antenna_amsl_m)
        )
        facts = [f"The ground is {ground} above sea level, and the antenna {antenna}."]
    if site.assumption:
        facts.append(f"It is taken at {measures.in_text(site.assumption)}.")
    service = own[0]
    if service.band:
        less = f", less {service.correction_db:g} dB" if service.correction_db else ""
        facts.append(f"The curves are the {service.band} set{less}.")
    people = "" if service.population is None else f" and {service.population:,.0f} people"
    facts.append(f"Its service contour holds {measures.area_text(service.area_km2)}{people}.")
    return " ".join(facts)


def _radial_table(site: ContourSite, own: Sequence[Contour], measures: Measures) -> Table:
    """Every ten degrees and the eight cardinal radials; or every fifteen, to leave a chart room."""
    azimuths = range(0, 360, 15) if site.max_erp_w else {*range(0, 360, 10), *range(0, 360, 45)}
    has_limits = bool(np.isfinite(site.radial_max_erp_w).any())
    headings = ["Azimuth", f"HAAT, {measures.length_unit}", "ERP"]
    headings += [f"{wording.level_text(each)}, {measures.distance_unit}" for each in own]
    headings += ["Greatest ERP"] * has_limits
    rows = []
    for azimuth in sorted(azimuths):
        limit_w = site.radial_max_erp_w[azimuth]
        row = [
            f"{azimuth}°",
            f"{measures.length(site.radial_haat_m[azimuth]):z,.0f}",
            wording.watts_text(site.radial_erp_w[azimuth]),
            *(f"{measures.distance(each.distances_km[azimuth]):,.2f}" for each in own),
            wording.watts_text(limit_w) if math.isfinite(limit_w) else "no limit",
        ]
        rows.append(row[: len(headings)])
    return Table([Column(each, 1, is_figures=True) for each in headings], rows, is_tight=True)


def _new_first(contours: Contours) -> list[ContourSite]:
    """The new sites before the incumbents, and of each, those with the least clearance first."""

    def rank(site: ContourSite) -> tuple[bool, float]:
        return site.incumbent, math.inf if site.clearance_km is None else site.clearance_km

    return sorted(contours.sites, key=rank)


def _rest(count: int, shown: int) -> Iterator[Block]:
    if count > shown:
        text = f"The other {count - shown:,} are in the figures that geocov contours --json prints."
        yield Paragraph(text, is_small=True)
