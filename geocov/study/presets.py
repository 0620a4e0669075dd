"""Required ratios by name."""

from typing import NamedTuple


class Preset(NamedTuple):
    required_db: float
    """The C/(I+N) that the service needs."""
    static_db: float
    """The ratio at which data sheets measure the modulation's sensitivity, with no fading."""
    bandwidth_khz: float | None = None
    """If the preset fixes it."""


_GRADES = ("static", "daq3.0", "daq3.4", "daq4.0")
_VOICE_RATIOS_DB = {
    "fm5": (4.0, 17.0, 20.0, 27.0),
    "fm4": (5.0, 19.0, 22.0, 29.0),
    "fm2.5": (7.0, 23.0, 26.0, 33.0),
    "p25": (7.6, 16.5, 17.7, 21.2),
}
"""By grade, from secondary sources on TSB-88. The DAQ values allow for Rayleigh fading."""

_LORA_RATIOS_DB = {6: -5.0, 7: -7.5, 8: -10.0, 9: -12.5, 10: -15.0, 11: -17.5, 12: -20.0}
"""By spreading factor: Semtech's SX1276/77/78/79 data sheet, section 4.1.1.2, table 13."""
_LORA_BANDWIDTHS_KHZ = (15.6, 62.5, 125.0, 250.0, 500.0)
"""Meshtastic's TinyFast and TinySlow are spreading factors 7 and 8 in the first."""
LORA_NOISE_FIGURE_DB = 6.0
"""It gives the −137 dBm that is usually quoted for spreading factor 12 in 125 kHz."""

PRESETS = {
    f"{modulation}-{grade}": Preset(ratio_db, static_db=ratios_db[0])
    for modulation, ratios_db in _VOICE_RATIOS_DB.items()
    for grade, ratio_db in zip(_GRADES, ratios_db, strict=True)
} | {
    f"lora-sf{factor}-{bandwidth_khz:g}": Preset(ratio_db, ratio_db, bandwidth_khz)
    for factor, ratio_db in _LORA_RATIOS_DB.items()
    for bandwidth_khz in _LORA_BANDWIDTHS_KHZ
}
