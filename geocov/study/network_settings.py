"""The tables of a study file for whole-network work."""

import itertools
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from geocov.files.memory.inputs import InMemory
from geocov.spectra.coupling import FILTERS
from geocov.spectra.modulations import SPECTRA
from geocov.study.data_keys import one_input
from geocov.study.section import Section, one_of, ranging


class TalkbackSettings(Section):
    """The direction from the mobile or portable to the sites."""

    alternatives: ClassVar = (("power_w", "power_dbm"),)

    power_w: Annotated[float, Field(gt=0, le=1e4)] | None = None
    """Into the antenna of [receiver]. One of the two is required."""
    power_dbm: Annotated[float, ranging((-50, 70))] | None = None
    """The same, in dBm."""
    required_cinr_db: Annotated[float, ranging((-50, 100))] | None = None
    """At the sites; if absent, that of [service]."""
    combining: Annotated[str, one_of(("best-server", "voting"))] = "best-server"
    """Who listens: the cell's best server, or every server and receiver."""

    @model_validator(mode="after")
    def _check_power(self) -> Self:
        if self.power_w is None and self.power_dbm is None:
            raise ValueError("needs the mobile's or portable's power_w or power_dbm")
        return self


class SimulcastSettings(Section):
    """What delay spread costs a simulcast group."""

    max_delay_spread_us: Annotated[float, Field(gt=0, le=10_000)] | None = None
    """A cell whose RMS delay spread is over this is not served."""
    extra_signal_db: Annotated[list[list[float]], Field(min_length=1, max_length=200)] | None = None
    """The radio maker's table, as pairs of an RMS delay spread in µs and the extra signal in dB
    that it needs: `[[10, 0.5], [25, 3], [33, 9]]`. Beyond the last pair, a cell is not served."""

    @property
    def limit_us(self) -> float:
        """The greatest delay spread at which a cell can be served."""
        table_end_us = self.extra_signal_db[-1][0] if self.extra_signal_db else None
        return min(each for each in (self.max_delay_spread_us, table_end_us) if each is not None)

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        table = self.extra_signal_db
        if table is None and self.max_delay_spread_us is None:
            raise ValueError("max_delay_spread_us is required, unless there is extra_signal_db")
        for pair in table or ():
            if len(pair) != 2 or not (0 <= pair[0] <= 10_000 and 0 <= pair[1] <= 100):
                raise ValueError(
                    f"extra_signal_db needs pairs of [µs, dB], each 0 or more, not {pair}"
                )
        for before, after in itertools.pairwise(table or ()):
            if after[0] <= before[0] or after[1] < before[1]:
                raise ValueError(
                    f"extra_signal_db must rise in µs and not fall in dB, "
                    f"but {after} follows {before}"
                )
        if not self.limit_us:
            raise ValueError("extra_signal_db needs a delay spread over 0")
        return self


class EchoSettings(Section):
    """Echoes from hillsides. The defaults are our choice, and are unvalidated."""

    patch_m: Annotated[float, ranging((50, 5000))] = 500.0
    """The side of each plane that stands for the terrain."""
    min_slope_deg: Annotated[float, ranging((0, 90))] = 10.0
    """A flatter patch gives no echo."""
    max_incidence_deg: Annotated[float, ranging((0, 90))] = 80.0
    """Nor does one that is struck further than this from its normal."""
    max_bisector_deg: Annotated[float, ranging((0, 90))] = 20.0
    """Nor one whose normal is further than this from the bisector of the two rays."""
    reflection_loss_db: Annotated[float, ranging((0, 100))] = 25.0
    """Added to the free-space loss over both legs."""
    bisector: Annotated[str, one_of(("plan", "space"))] = "plan"
    """Whether the bisector is tested as seen from above, or in space."""
    range_factor: Annotated[float, ranging((1, 5))] = 1.5
    """How far out patches are sought, as a multiple of the area's radius or farthest part."""


class AdjacentSettings(Section):
    """Interference between nearby frequencies."""

    alternatives: ClassVar = (
        ("rejection", "spectrum"),
        ("rejection", "selectivity", "filter_bandwidth_khz"),
    )
    file_keys: ClassVar = {"spectrum": SPECTRA, "selectivity": (), "rejection": ()}

    spectrum: Annotated[str | InMemory, one_input("spectrum")] | None = None
    """Of sites that give none: a built-in name, or a table of `offset_khz` and `power_db`."""
    selectivity: Annotated[str | InMemory, one_input("selectivity")] | None = None
    """The receiver's filter, as a table of `offset_khz` and `response_db`."""
    filter_bandwidth_khz: Annotated[float, ranging((0.1, 10_000))] | None = None
    """Or its equivalent noise bandwidth."""
    filter_shape: Annotated[str, one_of(FILTERS)] = "butterworth"
    """With `filter_bandwidth_khz`."""
    filter_order: Annotated[int, ranging((1, 20))] = 5
    """Of a Butterworth filter."""
    rejection: Annotated[str | InMemory, one_input("rejection")] | None = None
    """In place of a spectrum and a filter: a table of `offset_khz` and `rejection_db`."""
    max_offset_khz: Annotated[float, Field(gt=0, le=100_000)] | None = None
    """Sites further apart do not interfere. If absent, 25, or a rejection table's widest."""

    @model_validator(mode="after")
    def _check_receiver(self) -> Self:
        if not (self.rejection or self.selectivity or self.filter_bandwidth_khz):
            raise ValueError("needs rejection, selectivity or filter_bandwidth_khz")
        return self
