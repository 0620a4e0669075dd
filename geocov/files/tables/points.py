"""A vector file of points as a table."""

from typing import Any

from geocov.files.memory.inputs import Input, ending_of
from geocov.files.tables.positions import position_key
from geocov.files.tables.sheet import Records, Sheet, cell_text
from geocov.files.tables.words import key
from geocov.files.vectors import KML_ENDINGS, read_points

PIN_HEIGHTS = {"relativeToGround": "Pin height (m)", "absolute": "Pin altitude (m)"}
"""The heading that a KML pin's third coordinate gets, by its altitudeMode."""
_KML_DISPLAY = {"id", "timestamp", "begin", "end", "altitudemode", "tessellate", "extrude"}
_KML_DISPLAY |= {"visibility", "draworder", "icon", "snippet"}


def point_sheet(path: Input) -> Sheet:
    """Columns lat and lon from each point, and then its attributes."""
    points = read_points(path)
    columns = [("lat", points.geometry.y), ("lon", points.geometry.x)]
    names = [name for name in points.columns if name != points.geometry.name]
    if ending_of(path) in KML_ENDINGS:
        names = [name for name in names if name.lower() not in _KML_DISPLAY]
        columns += _pin_heights(points)
    elif "z" not in map(key, names):
        columns.append(("Z", points.geometry.z.where(points.geometry.z != 0.0)))
    for name in names:
        heading = f"attribute {name}" if position_key(key(name)) else name
        columns.append((heading, points[name]))
    texts = [(heading, _texts(values)) for heading, values in columns]
    texts = [(heading, cells) for heading, cells in texts if any(cells)]

    def records() -> Records:
        yield "its attributes", [heading for heading, _ in texts]
        for place, index in enumerate(points.index):
            yield f"feature {index + 1}", [cells[place] for _, cells in texts]

    return Sheet(records(), points.attrs["warnings"])


def _pin_heights(points: Any) -> list[tuple[str, Any]]:
    if "altitudeMode" not in points:
        return []
    height_m = points.geometry.z
    return [
        (heading, height_m.where((points["altitudeMode"] == mode) & (height_m > 0.0)))
        for mode, heading in PIN_HEIGHTS.items()
    ]


def _texts(values: Any) -> list[str]:
    return list(map(cell_text, values.astype(object).where(values.notna(), None)))
