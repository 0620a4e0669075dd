"""A small study in which every cause darkens some ground, and what pages' tests ask of a layout."""

from tests import world

AREA = {"radius_km": None, "bounds": [9.94, 44.96, 10.06, 45.04], "resolution_m": 200}
LONG_NAMES = (
    "San Francisco Municipal Transportation Agency Twin Peaks Tower North",
    "Ретранслятор Сан-Франциско Северный",
    "Σταθμός αναμετάδοσης",
    "Hill",
)
OVERPRINTED = """
const holder = document.querySelector(arguments[0]), edge = holder.getBoundingClientRect();
const walker = document.createTreeWalker(holder, NodeFilter.SHOW_TEXT), lines = [];
while (walker.nextNode()) {
  const range = document.createRange(), text = walker.currentNode.data.trim();
  range.selectNodeContents(walker.currentNode);
  if (text) for (const box of range.getClientRects()) lines.push({text, box});
}
const middle = ({top, height}) => top + height / 2;
const touch = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 &&
  Math.abs(middle(a) - middle(b)) < 0.7 * Math.min(a.height, b.height);
const right = Math.min(edge.right, document.documentElement.clientWidth);
return lines.filter(({box}, at) => box.left < edge.left - 1 || box.right > right + 1 ||
  lines.some((other, index) => index !== at && touch(box, other.box))).map(({text}) => text);
"""


def write_simulcast(folder, **tables):
    """Its demand is 30 towns on a lattice, and one beyond the area."""
    towns = [
        f"Town {row}{col},{44.968 + 0.016 * row:.4f},{9.949 + 0.02 * col:.4f},{70_000 + row + col}"
        for row in range(5)
        for col in range(6)
    ]
    rows = ["name,lat,lon,weight", *towns, f"{world.ODD_NAME[:12]},45.07,10,5"]
    (folder / "towns.csv").write_text("\n".join(rows).replace('"', ""), encoding="utf-8")
    sites = [
        world.site("A", 45.0, 9.97, erp_w=20, simulcast="G"),
        world.site("B", 45.01, 10.03, erp_w=20, simulcast="G"),
        world.site("X", 45.03, 10.0, erp_w=1, role="interferer"),
    ]
    keys = {
        "area": AREA,
        "simulcast": {"max_delay_spread_us": 1},
        "talkback": {"power_w": 0.5, "combining": "voting"},
        "demand": {"points": "towns.csv"},
    }
    dem = world.write_dem(folder / "dem.tif")
    return world.write_study(folder / "simulcast.toml", dem, sites, **keys | tables)


def write_sixty(folder):
    """Sixty sites with long names, of which each shares its channel with two others."""
    sites = [
        world.site(
            f"{LONG_NAMES[number % 4]} {number + 1}",
            44.965 + 0.014 * (number // 10),
            9.945 + 0.012 * (number % 10),
            frequency_mhz=450 + 0.025 * (number % 20),
            erp_w=1,
        )
        for number in range(60)
    ]
    keys = {"name": " ".join(LONG_NAMES[:2]), "area": AREA | {"resolution_m": 400}}
    return world.write_study(
        folder / "sixty.toml", world.write_dem(folder / "dem.tif"), sites, **keys
    )


def overprinted(browser, selector):
    """The texts within an element that run into another, or over its sides."""
    return browser.execute_script(OVERPRINTED, selector)


def set_width(browser, width):
    size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)


def tap(browser, lat, lon):
    x, y = browser.pixel_of(lat, lon)
    for kind, points in ("touchStart", [{"x": x, "y": y}]), ("touchEnd", []):
        browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})


def centre_of(browser, selector):
    """In the window."""
    return browser.execute_script(
        """const box = document.querySelector(arguments[0]).getBoundingClientRect();
        return [box.left + box.width / 2, box.top + box.height / 2];""",
        selector,
    )
