"""A site, as a study gives it."""

import unicodedata
from collections.abc import Sequence
from typing import Annotated, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from geocov.contours.rules import FM_CLASS_MAXIMA, FM_CLASSES
from geocov.files.text import LONGEST_NAME as LONGEST_NAME
from geocov.files.text import check_name
from geocov.geodesy import Position
from geocov.propagation.link import POLARIZATIONS
from geocov.spectra.modulations import SPECTRA
from geocov.study.contour_settings import (
    Band,
    Curve,
    CurveCorrection,
    Dbu,
    Khz,
    RuleName,
    StatedHaat,
)
from geocov.study.section import Section, one_of, ranging
from geocov.study.settings import Ground
from geocov.units import ELEVATION_RANGE_M, FOOT_M, FREQUENCY_RANGE_MHZ, HEIGHT_RANGE_M

MOST_SITES = 5000
POWER_KINDS = ("erp", "eirp", "power")
POWER_UNITS = ("w", "kw", "dbw", "dbm")
POWERS = tuple(f"{kind}_{unit}" for kind in POWER_KINDS for unit in POWER_UNITS)
ROOF_HEIGHTS = ("height_above_roof_m", "height_above_roof_ft")
HEIGHTS = ("height_m", "height_ft", "height_amsl_m", "height_amsl_ft", *ROOF_HEIGHTS)
GAINS = ("gain_dbi", "gain_dbd")
SECTOR_KEYS = (
    "beamwidth_deg",
    "vertical_beamwidth_deg",
    "front_to_back_db",
    "electrical_downtilt_deg",
)

Watts = Annotated[float, Field(gt=0, le=1e8)] | None
Kilowatts = Annotated[float, Field(gt=0, le=1e5)] | None
Dbw = Annotated[float, ranging((-100, 80))] | None
Dbm = Annotated[float, ranging((-70, 112))] | None
Gain = Annotated[float, ranging((-60, 70))] | None
Tilt = Annotated[float, ranging((-90, 90))] | None


class Site(Section):
    """One antenna on one frequency, under the keys that a study file gives it."""

    alternatives: ClassVar = (POWERS, HEIGHTS, GAINS, ("contour_haat_m", "contour_haat_ft"))
    file_keys: ClassVar = {"antenna": (), "spectrum": SPECTRA}

    name: str
    """Names must differ by more than letter case."""
    lat: float
    """WGS 84 degrees, north positive."""
    lon: float
    """WGS 84 degrees, east positive."""
    frequency_mhz: Annotated[float, ranging(FREQUENCY_RANGE_MHZ)]
    """Of the carrier. Sites on the same one interfere."""
    role: Annotated[str, one_of(("server", "interferer", "receiver"))] = "server"
    """A server is mapped; an interferer only interferes; a receiver only listens for talk-back."""
    enabled: bool = True
    """`false` leaves the site out of everything, and keeps it in the file."""
    polarization: Annotated[str, one_of(POLARIZATIONS)] = "vertical"
    """Of the antennas at both ends."""
    ground: Ground | None = None
    """In place of the model's."""

    height_m: Annotated[float, ranging(HEIGHT_RANGE_M)] | None = None
    """Of the antenna's centre, above ground. One form of height is required."""
    height_ft: Annotated[float, ranging((0, 65_000))] | None = None
    """The same, in feet."""
    height_amsl_m: Annotated[float, ranging((ELEVATION_RANGE_M[0], HEIGHT_RANGE_M[1]))] | None = (
        None
    )
    """Of the antenna's centre, above sea level."""
    height_amsl_ft: Annotated[float, ranging((-39_000, 65_000))] | None = None
    """The same, in feet."""
    height_above_roof_m: Annotated[float, ranging((0, 1000))] | None = None
    """Of the antenna's centre, above the roof that `heights` or `surface` has at the site."""
    height_above_roof_ft: Annotated[float, ranging((0, 3000))] | None = None
    """The same, in feet."""

    erp_w: Watts = None
    """Radiated power at the pattern's peak, against a dipole. One form of power is required."""
    erp_kw: Kilowatts = None
    """ERP in kW."""
    erp_dbw: Dbw = None
    """ERP in dBW."""
    erp_dbm: Dbm = None
    """ERP in dBm."""
    eirp_w: Watts = None
    """The same against an isotropic antenna: ERP + 2.15 dB."""
    eirp_kw: Kilowatts = None
    """EIRP in kW."""
    eirp_dbw: Dbw = None
    """EIRP in dBW."""
    eirp_dbm: Dbm = None
    """EIRP in dBm."""
    power_w: Watts = None
    """The transmitter's power into the feeder. It needs a gain."""
    power_kw: Kilowatts = None
    """The transmitter's power in kW."""
    power_dbw: Dbw = None
    """The transmitter's power in dBW."""
    power_dbm: Dbm = None
    """The transmitter's power in dBm."""
    gain_dbi: Gain = None
    """The antenna's peak gain. If absent, its file's; or else that of [site_defaults]."""
    gain_dbd: Gain = None
    """The same against a dipole: dBi − 2.15."""
    line_loss_db: Annotated[float, ranging((0, 60))] | None = None
    """Between the transmitter and the antenna."""

    antenna: str | None = None
    """A pattern file, in place of the keys of a sector. `file:name` is one pattern of several."""
    azimuth_deg: Annotated[float, ranging((-360, 360))] | None = None
    """Where the antenna points, clockwise from true north."""
    downtilt_deg: Tilt = None
    """Mechanical, and positive down."""
    beamwidth_deg: Annotated[float, ranging((0.5, 360))] | None = None
    """Makes a sector, of this horizontal width between its 3 dB points."""
    vertical_beamwidth_deg: Annotated[float, ranging((0.5, 180))] | None = None
    """The same in elevation."""
    front_to_back_db: Annotated[float, ranging((0, 80))] | None = None
    """Of a sector; 25 if absent."""
    electrical_downtilt_deg: Tilt = None
    """Of a sector, in every direction alike; or it chooses among an antenna file's patterns."""

    duty_cycle: Annotated[float, ranging((0, 1))] = 1.0
    """The chance that the site is on, as an interferer."""
    spectrum: str | None = None
    """In place of that of [adjacent]."""
    simulcast: str | None = None
    """The name of its group, in any letter case. `""` is none."""
    launch_delay_us: Annotated[float, ranging((-10_000, 10_000))] = 0.0
    """Of its signal, within its group."""
    rx_gain_dbi: Gain = None
    """Its net gain when it listens. If absent, its gain less line loss, or else a dipole's."""
    rx_noise_dbm: Annotated[float, ranging((-200, 0))] | None = None
    """Its noise and interference when it listens. If absent, the noise of [receiver]."""

    incumbent: bool | None = None
    """`true` if it is licensed already: its contour is protected, and its own overlaps stand."""
    contour_group: str | None = None
    """A name, such as the licensee's. The contours of sites that share one may overlap."""
    fm_class: Annotated[str, one_of(FM_CLASSES)] | None = None
    """Of an FM station. B and B1 are protected to a lower level."""
    at_class_maximum: bool | None = None
    """`true` draws its contours for its class's greatest ERP and reference HAAT, as 73.215 asks."""
    contour_rule: RuleName = None
    """In place of `rule` of [contours]."""
    contour_band: Band = None
    """In place of `band` of [contours]."""
    contour_service_dbu: Dbu = None
    """In place of `service_dbu` of [contours]."""
    contour_service_curve: Curve = None
    """In place of `service_curve` of [contours]."""
    contour_interference_dbu: Dbu = None
    """In place of `interference_dbu` of [contours]."""
    contour_interference_curve: Curve = None
    """In place of `interference_curve` of [contours]."""
    contour_correction_db: CurveCorrection = None
    """In place of `correction_db` of [contours]."""
    contour_adjacent_khz: Khz = None
    """In place of `adjacent_khz` of [contours]."""
    contour_adjacent_dbu: Dbu = None
    """In place of `adjacent_dbu` of [contours]."""
    contour_channel_khz: Khz = None
    """In place of `channel_khz` of [contours]."""
    contour_haat_m: StatedHaat = None
    """In place of `haat_m` of [contours]."""
    contour_haat_ft: Annotated[float, ranging((-9800, 65_000))] | None = None
    """The same, in feet."""
    contour_both_ways: bool | None = None
    """In place of `both_ways` of [contours]."""

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        return check_name(name, label="")

    @field_validator("simulcast")
    @classmethod
    def _check_group(cls, group: str | None) -> str | None:
        if group and (words := " ".join(group.split())):
            check_name(words, label="")
        return group

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if abs(self.lat) > 90.0:
            swapped = "; are lat and lon swapped?" * (
                abs(self.lat) <= 180.0 and abs(self.lon) <= 90.0
            )
            raise ValueError(f"lat must be from -90 to 90, not {self.lat:g}{swapped}")
        if abs(self.lon) > 180.0:
            raise ValueError(f"lon must be from -180 to 180, with west negative, not {self.lon:g}")
        if not given(self, HEIGHTS):
            raise ValueError(f"needs a height: one of {', '.join(HEIGHTS)}")
        if self.simulcast and self.role != "server":
            raise ValueError("only a server can be in a simulcast group")
        if not given(self, POWERS) and self.role != "receiver":
            raise ValueError("needs a power, such as erp_w, erp_dbw, eirp_dbm or power_w")
        shaping = [name for name in SECTOR_KEYS if name != "electrical_downtilt_deg"]
        if self.antenna and (sector := given(self, shaping)):
            raise ValueError(f"has an antenna file, so it cannot have {sector[0]} too")
        if self.electrical_downtilt_deg and not (self.vertical_beamwidth_deg or self.antenna):
            raise ValueError("electrical_downtilt_deg needs vertical_beamwidth_deg or an antenna")
        if self.at_class_maximum and self.fm_class not in FM_CLASS_MAXIMA:
            raise ValueError(f"at_class_maximum needs an fm_class: {', '.join(FM_CLASS_MAXIMA)}")
        return self


def given(site: Site, names: Sequence[str]) -> tuple[str, float] | None:
    """The first of some keys that a site has, with its value."""
    return next(
        ((name, value) for name in names if (value := getattr(site, name)) is not None), None
    )


def position(site: Site) -> Position:
    return Position(site.lat, site.lon)


def height_above_m(site: Site, ground_m: float, roof_m: float) -> float:
    """The antenna above its ground. It is negative if a height above sea level is too low.

    Args:
        ground_m: Above sea level.
        roof_m: Above the ground; NaN if it is not known.
    """
    name, height = given(site, HEIGHTS) or ("", 0.0)
    height_m = height * FOOT_M if name.endswith("_ft") else height
    if name in ROOF_HEIGHTS:
        return height_m + roof_m
    return height_m - ground_m if "amsl" in name else height_m


def name_key(name: str) -> str:
    """Names that have the same key are one name."""
    return unicodedata.normalize("NFKC", name).casefold().strip()


def with_groups_spelt_alike(sites: Sequence[Site]) -> list[Site]:
    """Each simulcast group under its first spelling, so that "county" joins "County"."""
    spellings: dict[str, str] = {}
    alike = []
    for site in sites:
        if site.simulcast:
            words = " ".join(site.simulcast.split())
            spelling = spellings.setdefault(name_key(words), words)
            if spelling != site.simulcast:
                site = site.model_copy(update={"simulcast": spelling})
        alike.append(site)
    return alike


def check_network(sites: Sequence[Site]) -> None:
    channels: dict[str, float] = {}
    for site in sites:
        if (
            site.simulcast
            and site.enabled
            and channels.setdefault(site.simulcast, site.frequency_mhz) != site.frequency_mhz
        ):
            raise ValueError(
                f'the sites of simulcast group "{site.simulcast}" must share one frequency'
            )
    numbers: dict[str, int] = {}
    for number, site in enumerate(sites, 1):
        first = numbers.setdefault(name_key(site.name), number)
        if first != number:
            raise ValueError(
                f'site {first} ("{sites[first - 1].name}") and site {number} ("{site.name}") '
                "need names that differ by more than letter case"
            )
