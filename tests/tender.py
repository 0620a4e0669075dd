"""A small tender in US units, as tables to add to a study."""

TABLES = """
[receiver]
building_loss_db = { p2109 = "traditional", percent = 10 }  # light walls

[[subscribers]]  # in vehicles
name = "Mobile"
receiver = { gain_dbi = 3, building_loss_db = 0 }
talkback = { power_w = 25 }

[[subscribers]]
name = "Portable <b>&山"
receiver = { body_loss_db = 12 }
service = { target_reliability = 0.9 }

[[requirements]]
name = "Everywhere"  # clause 3.1
subscriber = "Mobile"
direction = "talk-in"
area_reliability = 0.1

[[requirements]]
name = "Depots"
subscriber = "Portable <b>&山"
served_share = 0.999
"""
PORTABLE = "Portable <b>&山"
MI2_KM2 = 2.589988110336


def with_tender(text):
    """A study's text, which has no [receiver], with the tender."""
    return f'units = "us"\n{text}{TABLES}'
