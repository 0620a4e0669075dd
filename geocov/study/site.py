"""A site, as a study gives it."""

import unicodedata
from collections.abc import Sequence
from typing import Annotated, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from geocov.geodesy import Position
from geocov.propagation.link import POLARIZATIONS
from geocov.study.section import Section, one_of, ranging
from geocov.units import FREQUENCY_RANGE_MHZ, HEIGHT_RANGE_M, erp_dbw_to_eirp_dbm, watts_to_dbw

MOST_SITES = 5000
LONGEST_NAME = 200
POWERS = ("erp_w", "erp_dbw", "eirp_dbm")


class Site(Section):
    alternatives: ClassVar = (POWERS,)

    name: str
    lat: Annotated[float, ranging((-90, 90))]
    lon: Annotated[float, ranging((-180, 180))]
    height_m: Annotated[float, ranging(HEIGHT_RANGE_M)]
    frequency_mhz: Annotated[float, ranging(FREQUENCY_RANGE_MHZ)]
    erp_w: Annotated[float, Field(gt=0, le=1e8)] | None = None
    erp_dbw: Annotated[float, ranging((-100, 80))] | None = None
    eirp_dbm: Annotated[float, ranging((-70, 112))] | None = None
    role: Annotated[str, one_of(("server", "interferer"))] = "server"
    polarization: Annotated[str, one_of(POLARIZATIONS)] = "vertical"

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        if not 0 < len(name.strip()) <= LONGEST_NAME:
            raise ValueError(f"must have from 1 to {LONGEST_NAME} characters")
        if any(unicodedata.category(letter) == "Cc" for letter in name):
            raise ValueError("must be one line, with no control characters")
        return name.strip()

    @model_validator(mode="after")
    def _check_power(self) -> Self:
        if all(getattr(self, name) is None for name in POWERS):
            raise ValueError(f"needs a power: one of {', '.join(POWERS)}")
        return self


def position(site: Site) -> Position:
    return Position(site.lat, site.lon)


def peak_eirp_dbm(site: Site) -> float:
    if site.erp_w is not None:
        return erp_dbw_to_eirp_dbm(watts_to_dbw(site.erp_w))
    if site.erp_dbw is not None:
        return erp_dbw_to_eirp_dbm(site.erp_dbw)
    assert site.eirp_dbm is not None
    return site.eirp_dbm


def check_network(sites: Sequence[Site]) -> None:
    if len(sites) > MOST_SITES:
        raise ValueError(f"there are {len(sites):,} sites, over the limit of {MOST_SITES:,}")
    if not any(site.role == "server" for site in sites):
        raise ValueError('at least one site must have role = "server"')
    numbers: dict[str, int] = {}
    for number, site in enumerate(sites, 1):
        first = numbers.setdefault(unicodedata.normalize("NFKC", site.name).casefold(), number)
        if first != number:
            raise ValueError(
                f'site {first} ("{sites[first - 1].name}") and site {number} ("{site.name}") '
                "need names that differ by more than letter case"
            )
