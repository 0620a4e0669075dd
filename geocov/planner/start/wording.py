"""Messages that were written for a terminal, in the terms of the start page."""

import os
import re
from pathlib import Path

from geocov.planner.uploads import FOLDER

MEANINGS = {
    "name": "Name",
    "lat": "Latitude",
    "lon": "Longitude",
    "lon_e": "Longitude, east positive",
    "lon_w": "Longitude, west positive",
    "position": "Latitude and longitude",
    "frequency": "Frequency",
    "frequency_mhz": "Frequency, MHz",
    "frequency_khz": "Frequency, kHz",
    "frequency_hz": "Frequency, Hz",
    "us_channel": "US TV or FM channel",
    "height": "Height above ground",
    "height_m": "Height above ground, m",
    "height_ft": "Height above ground, ft",
    "height_amsl_m": "Height above sea level, m",
    "height_amsl_ft": "Height above sea level, ft",
    "erp_w": "ERP, W",
    "erp_kw": "ERP, kW",
    "erp_dbw": "ERP, dBW",
    "erp_dbm": "ERP, dBm",
    "eirp_w": "EIRP, W",
    "eirp_dbw": "EIRP, dBW",
    "eirp_dbm": "EIRP, dBm",
    "power_w": "Transmitter power, W",
    "power_dbm": "Transmitter power, dBm",
    "gain_dbi": "Antenna gain, dBi",
    "gain_dbd": "Antenna gain, dBd",
    "line_loss_db": "Line loss, dB",
    "azimuth_deg": "Azimuth",
    "downtilt_deg": "Downtilt",
    "uptilt_deg": "Uptilt",
    "ignore": "Leave it out",
}
"""What a column can be said to hold, by its name under [columns]."""
SCHEME_TITLES = {
    "nlcd": "NLCD",
    "worldcover": "ESA WorldCover",
    "corine": "CORINE",
    "igbp": "MODIS (IGBP)",
    "lulc": "USGS LULC",
    "esri": "Esri land cover",
    "dynamic-world": "Dynamic World",
}

_NAMING = re.compile(
    r'(?:give )?--column (\w+)="([^"]*)"(?: to geocov init)?, or \w+ = "[^"]*" under \[columns\]'
    r"(?: in a study)?"
)
_REWORDINGS = {
    r"cannot download https?://(?:[^/\s]*@)?([^/\s]+)/\S*[^\s:]": r"cannot download from \1",
    r" \(or [\w ,]+, if that is what it holds\)": "",
    r"(check the network|try again then), set GEOCOV_MIRROR, or use local files": r"\1",
    r'set missing = "sea"': "choose what to do “Beyond the files”",
    r", or give a CSV of code and class": "",
    r'(?:set |give )?units = "(m|ft)"': r"choose “\1” under Heights in",
    r" \(for geocov path, [^)]*\)": "",
    r"state it with crs,": "give it under Coordinates,",
    r", and geocov check finds likely slips": "",
}


def for_the_page(message: str, folder: Path) -> str:
    """With files by their own names, and advice that names the page's fields."""
    message = message.replace(f"{folder}{os.sep}", "")
    message = re.sub(rf"{FOLDER}[/\\][a-z-]+-\d+[/\\]", "", message)
    message = re.sub(rf"(the [a-z-]+ source )?{FOLDER}[/\\][a-z-]+-\d+", "your files", message)
    for pattern, words in _REWORDINGS.items():
        message = re.sub(pattern, words, message)
    for name, title in SCHEME_TITLES.items():
        message = message.replace(f'scheme = "{name}"', f"“{title}” under Codes")
    return _NAMING.sub(_under_columns, message)


def _under_columns(advice: re.Match[str]) -> str:
    name, heading = advice.groups()
    column = "its column" if heading in ("HEADING", "NUMBER") else f'"{heading}"'
    return f"choose “{MEANINGS.get(name, name)}” for {column} under Columns"
