"""The kinds of work for which a first study can be written, with what is usual in each."""

from typing import NamedTuple

from geocov.units import DIPOLE_GAIN_DBI


class Purpose(NamedTuple):
    """Its figures are our choice of a common case, for the user to change."""

    title: str
    examples: str
    served: str
    """What counts as service, in a sentence for someone who has read no manual."""
    frequency_mhz: float
    height_m: float
    erp_w: float
    radius_km: float
    tables: str
    """Those of the study that say who listens and what they need, in TOML."""
    takes_turns: bool = False
    """Whether its sites share a channel without interfering."""

    @property
    def usual(self) -> dict[str, float]:
        """By key, the values for a site that gives none, and for the area."""
        return {
            "frequency_mhz": self.frequency_mhz,
            "height_m": self.height_m,
            "erp_w": self.erp_w,
            "gain_dbi": DIPOLE_GAIN_DBI,
            "radius_km": self.radius_km,
        }


_SPREAD = """\
sigma_db = 5.6  # the spread of local levels about the prediction
uncertainty_db = 1  # taken off the wanted level
"""

_LAND_MOBILE = Purpose(
    title="Land mobile",
    examples="Public safety, business",
    served="A radio in a vehicle hears clear speech, with 95 % reliability.",
    frequency_mhz=450.0,
    height_m=30.0,
    erp_w=100.0,
    radius_km=30.0,
    tables=f"""\
[receiver]
height_m = 1.5
gain_dbi = 0
noise_dbm = -124

[service]
required_cinr_db = 17
target_reliability = 0.95
{_SPREAD}""",
)

_REPEATER = Purpose(
    title="Repeater",
    examples="Amateur radio, GMRS",
    served="A 5 W handheld hears the repeater, and is heard by it, with 90 % reliability.",
    frequency_mhz=146.0,
    height_m=20.0,
    erp_w=50.0,
    radius_km=40.0,
    tables=f"""\
[receiver]  # a handheld, outdoors
height_m = 1.5
gain_dbi = -3
noise_dbm = -124

[service]
criterion = "fm5-daq3.0"  # understandable speech on wide FM
target_reliability = 0.9
{_SPREAD}
[talkback]
power_w = 5
""",
)

_LORA = Purpose(
    title="LoRa mesh",
    examples="Meshtastic, sensors",
    served="A handheld node decodes LongFast (SF 11, 250 kHz), with 90 % reliability.",
    frequency_mhz=915.0,
    height_m=10.0,
    erp_w=0.15,
    radius_km=15.0,
    tables=f"""\
[receiver]  # a handheld node, outdoors
height_m = 1.5
gain_dbi = 0

[service]
criterion = "lora-sf11-250"  # Meshtastic's LongFast; it gives the noise too
target_reliability = 0.9
{_SPREAD}""",
    takes_turns=True,
)

_FM = Purpose(
    title="FM broadcast",
    examples="Community, low power",
    served="The median field at a rooftop antenna is 60 dBµV/m or more.",
    frequency_mhz=98.1,
    height_m=60.0,
    erp_w=1000.0,
    radius_km=40.0,
    tables="""\
[receiver]  # a rooftop antenna
height_m = 9

[service]
threshold_dbuv_m = 60
levels_dbuv_m = [70, 54]
required_cinr_db = 20  # the protection ratio against stations on the same channel
""",
)

PURPOSES = {"land-mobile": _LAND_MOBILE, "repeater": _REPEATER, "lora": _LORA, "fm": _FM}
GENERAL = _LAND_MOBILE._replace(radius_km=50.0)
"""For a study whose purpose is not given."""
