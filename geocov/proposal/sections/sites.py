"""The sites: where they are, what they cost, and their antennas."""

import re
from pathlib import PureWindowsPath
from typing import Any

from geocov.engine.summary.summary import SiteSummary
from geocov.plots.wording import counted, signed
from geocov.proposal.blocks import Block, Cell, Column, Heading, Paragraph, Table
from geocov.proposal.costs import Costs
from geocov.proposal.subject import Subject

ROLES = {"receiver": "Receives only", "interferer": "Interferer, not part of the network"}
NONE = "–"


def sites(subject: Subject, costs: Costs) -> list[Block]:
    blocks: list[Block] = [Heading("Sites", starts_page=True), _places(subject, costs)]
    note = "Positions are in WGS 84 degrees. Ground is above sea level, from the terrain data."
    unpriced = len(subject.own_sites) - len(costs.by_site)
    if costs.by_site and unpriced:
        note += f" The total leaves out {counted(unpriced, 'site')} for which no cost was given."
    power = "ERP, against a dipole" if subject.measures.is_us else "EIRP"
    return [
        *blocks,
        Paragraph(note, is_small=True),
        Heading("Antennas and channels", 2),
        _antennas(subject),
        Paragraph(
            f"Height is that of the antenna’s centre above the ground. Power is {power}, at the "
            "peak of the pattern. Bearings are from true north.",
            is_small=True,
        ),
    ]


def _places(subject: Subject, costs: Costs) -> Table:
    measures = subject.measures
    headings = ["Latitude", "Longitude", f"Ground ({measures.length_unit})"]
    rows: list[list[Cell | str]] = [
        [
            str(site.id),
            Cell(site.name, ROLES.get(site.role, "")),
            signed(site.lat, 5),
            signed(site.lon, 5),
            f"{round(measures.length(site.ground_m)):,}",
        ]
        for site in subject.summary.sites
    ]
    if costs.by_site:
        headings.append("Cost")
        for row, site in zip(rows, subject.summary.sites, strict=True):
            cost = costs.by_site.get(site.name)
            row.append(NONE if cost is None else costs.text(cost))
        total = Cell(costs.text(costs.total), is_strong=True)
        rows.append(["", Cell("Total", is_strong=True), "", "", "", total])
    return Table([Column("No."), Column("Site", 1), *map(Column, headings)], rows)


def _antennas(subject: Subject) -> Table:
    measures = subject.measures
    settings = {keys["name"]: keys for keys in subject.summary.settings["sites"]}
    columns = [
        *(Column("No."), Column("Site", 1), Column("Antenna", 0.7)),
        Column(f"Height\n({measures.length_unit})"),
        Column(f"Power\n({measures.power_unit})"),
        Column("Channel\n(MHz)"),
    ]
    rows: list[list[Cell | str]] = [
        [
            str(site.id),
            Cell(site.name, _group(settings[site.name])),
            _antenna(settings[site.name]),
            f"{round(measures.length(site.height_m), 1):,g}",
            _power(subject, site),
            f"{site.frequency_mhz:.10g}",
        ]
        for site in subject.summary.sites
    ]
    return Table(columns, rows)


def _power(subject: Subject, site: SiteSummary) -> str:
    if site.eirp_dbm is None:
        return NONE
    measures = subject.measures
    return measures.power_text(site.eirp_dbm).removesuffix(f" {measures.power_unit}")


def _group(keys: dict[str, Any]) -> str:
    if not keys.get("simulcast"):
        return ""
    delay_us = keys.get("launch_delay_us")
    return f"Simulcast: {keys['simulcast']}" + (f", delayed {delay_us:g} µs" if delay_us else "")


def _antenna(keys: dict[str, Any]) -> Cell:
    """Its kind, over how it is mounted."""
    kind = "Omnidirectional"
    if file := keys.get("antenna"):
        kind = re.sub(r"\.\w{1,4}(:|$)", " ", PureWindowsPath(file).name).replace("_", " ").strip()
    elif keys.get("beamwidth_deg", 360) < 360:
        kind = f"{keys['beamwidth_deg']:g}° sector"
    forms = {
        "gain_dbi": "{:g} dBi",
        "gain_dbd": "{:g} dBd",
        "azimuth_deg": "bearing {:g}°",
        "downtilt_deg": "downtilt {:g}°",
        "electrical_downtilt_deg": "electrical downtilt {:g}°",
        "line_loss_db": "line loss {:g} dB",
    }
    details = [form.format(keys[key]) for key, form in forms.items() if key in keys]
    if keys.get("polarization", "vertical") != "vertical":
        details.append(f"{keys['polarization']} polarization")
    return Cell(kind, ", ".join(details))
