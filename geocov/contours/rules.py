"""The presets: for each rule and band, its contours and the pairs of stations that it tests."""

import math
from dataclasses import dataclass, replace

from geocov.contours.curves import MEDIAN, RARE, USUAL
from geocov.contours.definitions import Formula

RULES_DATE = "2026-12"
NOTICE = (
    "This is an engineering aid, not a frequency coordination or a finding of the FCC. Its rules "
    "were compiled in December 2026, from an unofficial copy of 47 CFR of mixed dates: 22.911 is "
    "from before its 2017 amendment, and 73.625 from before its 2024 one. Check the current text, "
    "and your region's plan, before you file."
)
MOBILE_CORRECTION_DB = 9.0


@dataclass(frozen=True, kw_only=True)
class Rule:
    name: str
    """As a study gives it. A rule with several bands has an entry for each."""
    source: str
    ranges_mhz: tuple[tuple[float, float], ...]
    is_default: bool = False
    """Whether a site in its ranges takes it unasked."""
    family: str = "land-mobile"
    """Or "fm", "tv" or "part-22". It decides which channels are near enough to be tested."""
    band: str | None = None
    """Of the curves. None if no source names it, so that the study must."""
    service_dbu: float | None = None
    service_curve: str = MEDIAN
    interference_dbu: float | None = None
    interference_curve: str = RARE
    correction_db: float | None = MOBILE_CORRECTION_DB
    adjacent_khz: float | None = None
    """Stations up to this far off the channel are tested, at `adjacent_dbu`."""
    adjacent_dbu: float | None = None
    service_formula: Formula | None = None
    interference_formula: Formula | None = None
    both_ways: bool = False
    """Whether it also bars an incumbent's interference contour from a new station's service."""
    clear_from_km: float = math.inf
    """Stations this far apart pass, whatever their contours."""
    least_spacing_km: float = 0.0
    """Stations nearer than this need a waiver, whatever their contours."""
    incumbent_erp_w: float | None = None
    """The ERP that an incumbent is taken to have."""
    averaged_km: tuple[float, float] = (3.0, 16.0)
    """The stretch of each radial whose ground gives its HAAT."""
    least_haat_m: float = 30.0

    def misfit(self, frequency_mhz: float) -> float:
        """How far a frequency is outside the rule's ranges, as a share of itself; 0 within them."""
        gaps_mhz = (max(low - frequency_mhz, frequency_mhz - high) for low, high in self.ranges_mhz)
        return max(min(gaps_mhz), 0.0) / frequency_mhz


def _trunking(band: str, levels_dbu: tuple[float, float], range_mhz: tuple[float, float]) -> Rule:
    return Rule(
        name="90.187",
        source="47 CFR 90.187(d)",
        ranges_mhz=(range_mhz,),
        is_default=True,
        band=band,
        service_dbu=levels_dbu[0],
        interference_dbu=levels_dbu[1],
    )


def _fm(name: str, low_mhz: float, high_mhz: float) -> Rule:
    return Rule(
        name=name,
        source=f"47 CFR {name}",
        ranges_mhz=((low_mhz, high_mhz),),
        family="fm",
        band="low-vhf",
        service_dbu=60.0,
        correction_db=0.0,
    )


def _tv(name: str, source: str, levels_dbu: tuple[float, float, float]) -> list[Rule]:
    ranges_mhz = {
        "low-vhf": ((54.0, 72.0), (76.0, 88.0)),
        "high-vhf": ((174.0, 216.0),),
        "uhf": ((470.0, 698.0),),
    }
    return [
        Rule(
            name=name,
            source=source,
            ranges_mhz=ranges_mhz[band],
            is_default=name == "tv",
            family="tv",
            band=band,
            service_dbu=level_dbu,
            service_curve=USUAL,
            correction_db=0.0,
            averaged_km=(3.2, 16.1),
            least_haat_m=30.5,
        )
        for band, level_dbu in zip(ranges_mhz, levels_dbu, strict=True)
    ]


def _part_22(
    name: str, range_mhz: tuple[float, float], service: Formula, interference: Formula | None = None
) -> Rule:
    return Rule(
        name=name,
        source=f"47 CFR {service.paragraph.partition('(')[0]}",
        ranges_mhz=(range_mhz,),
        family="part-22",
        service_formula=service,
        interference_formula=interference,
    )


_VHF_MHZ = (30.0, 300.0)
_UHF_MHZ = (400.0, 512.0)
_CELLULAR_MHZ = (824.0, 894.0)
_CELL = Formula("22.911(a)(1)", (2.531, 0.34, 0.17))
TOWARD_BETRS = Formula("22.567(g)", (36.364, 0.2, 0.1))

RULES = (
    _trunking("high-vhf", (37.0, 19.0), (150.0, 174.0)),
    _trunking("uhf", (39.0, 21.0), (421.0, 470.0)),
    replace(_trunking("uhf", (39.0, 21.0), (470.0, 512.0)), averaged_km=(3.2, 16.0)),
    Rule(
        name="90.763",
        source="47 CFR 90.763(b)(1)",
        ranges_mhz=((220.0, 222.0),),
        is_default=True,
        band="high-vhf",
        service_dbu=38.0,
        interference_dbu=28.0,
        clear_from_km=120.0,
    ),
    Rule(
        name="90.621",
        source="47 CFR 90.621(b)(4)",
        ranges_mhz=((806.0, 869.0), (896.0, 901.0), (935.0, 940.0)),
        is_default=True,
        band="uhf",
        service_dbu=40.0,
        interference_dbu=22.0,
        clear_from_km=113.0,
        least_spacing_km=88.0,
        incumbent_erp_w=1000.0,
    ),
    Rule(
        name="npspac",
        source="regional plans under 47 CFR 90.621(g), as the RadioReference wiki had them in 2017",
        ranges_mhz=((806.0, 809.0), (851.0, 854.0)),
        band="uhf",
        service_dbu=40.0,
        interference_dbu=5.0,
        adjacent_khz=12.5,
        adjacent_dbu=25.0,
    ),
    Rule(
        name="low-band",
        source="coordinators' practice, as the RadioReference wiki gave it in 2017",
        ranges_mhz=((30.0, 50.0),),
        is_default=True,
        service_dbu=31.0,
        interference_dbu=13.0,
    ),
    Rule(
        name="700-narrowband",
        source="Region 43's filing procedure of 2018",
        ranges_mhz=((769.0, 775.0), (799.0, 805.0)),
        is_default=True,
        service_dbu=40.0,
        interference_dbu=5.0,
    ),
    replace(_fm("73.509", 87.8, 92.0), is_default=True, both_ways=True),
    replace(_fm("73.215", 92.0, 108.0), is_default=True, both_ways=True),
    _fm("74.1204", 87.8, 108.0),
    *_tv("tv", "the FCC's TVStudy 2.2.5, for digital full service", (28.0, 36.0, 41.0)),
    *_tv("tv-low-power", "the FCC's TVStudy 2.2.5, for Class A and low power", (43.0, 48.0, 51.0)),
    *_tv("73.625", "47 CFR 73.625(a)", (35.0, 43.0, 48.0)),
    _part_22(
        "22.537",
        _VHF_MHZ,
        Formula("22.537(c)", (1.243, 0.40, 0.20)),
        Formula("22.537(d)", (6.509, 0.28, 0.17)),
    ),
    _part_22(
        "22.567",
        _VHF_MHZ,
        Formula("22.567(c)", (1.609, 0.40, 0.20)),
        Formula("22.567(d)", (8.577, 0.24, 0.19), tall_terms=(12.306, 0.23, 0.14)),
    ),
    _part_22(
        "22.567",
        _UHF_MHZ,
        Formula("22.567(e)", (1.726, 0.35, 0.18)),
        Formula("22.567(f)", (9.471, 0.23, 0.15), tall_terms=(6.336, 0.31, 0.15)),
    ),
    _part_22("22.567-betrs", (30.0, 512.0), Formula("22.567(g)", (40.0, 0.0, 0.0)), TOWARD_BETRS),
    _part_22("22.911", _CELLULAR_MHZ, _CELL),
    _part_22("22.911-unserved", _CELLULAR_MHZ, replace(_CELL, least_haat_m=3.0, least_km=5.4)),
    _part_22(
        "22.911-gulf", _CELLULAR_MHZ, Formula("22.911(a)(2)", (6.895, 0.30, 0.15), least_haat_m=8.0)
    ),
    Rule(
        name="custom",
        source="the study's own levels",
        ranges_mhz=((0.0, math.inf),),
        is_default=True,
        correction_db=None,
    ),
)
"""Of the defaults that hold a frequency, the first is taken."""
RULE_NAMES = tuple(dict.fromkeys(rule.name for rule in RULES))

FM_PROTECTED_DBU = {"B": 54.0, "B1": 57.0}
"""On channels 221 to 300. Every other class has the rule's level."""
FM_CLASS_MAXIMA = {
    "A": (6.0, 100.0),
    "B1": (25.0, 100.0),
    "B": (50.0, 150.0),
    "C3": (25.0, 100.0),
    "C2": (50.0, 150.0),
    "C1": (100.0, 299.0),
    "C0": (100.0, 450.0),
    "C": (100.0, 600.0),
}
"""The greatest ERP in kW, and the reference HAAT in metres (47 CFR 73.211(b))."""
FM_CLASSES = (*FM_CLASS_MAXIMA, "D", "LP100")
FM_UNRESERVED_FROM_MHZ = 92.0
FM_RATIOS_DB = {0: -20.0, 1: -6.0, 2: 40.0, 3: 40.0}
"""By channels apart: the interfering level, against the level at which its victim is protected."""

SHARED_TV_CENTRES_MHZ = tuple(range(473, 512, 6))
"""Channels 14 to 20, which land mobile shares. No land-mobile channel is at one's very centre."""


def default_rule(frequency_mhz: float) -> Rule:
    """The rule of a frequency's band; or "custom", which has no levels."""
    if frequency_mhz in SHARED_TV_CENTRES_MHZ:
        return named_rule("tv", frequency_mhz)
    return next(rule for rule in RULES if rule.is_default and not rule.misfit(frequency_mhz))


def named_rule(name: str, frequency_mhz: float) -> Rule:
    """Of a rule's entries, the nearest to a frequency."""
    entries = (rule for rule in RULES if rule.name == name)
    return min(entries, key=lambda rule: rule.misfit(frequency_mhz))
