"""The link budgets of talk-out and talk-back, down to the greatest path loss that is served."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from geocov.clutter.classes import NO_COVER
from geocov.engine.opening.equipment import Equipment
from geocov.engine.opening.service import curves_against_noise, site_receiver
from geocov.errors import GeocovError, warn
from geocov.network.receiver import received_dbm
from geocov.percents import stated_percent
from geocov.plots.wording import in_a_row, span
from geocov.proposal.blocks import Block, Cell, Column, Heading, Notice, Paragraph, Table
from geocov.proposal.subject import Subject, radio_name
from geocov.results.reader import Results

RADIOS_IN_A_TABLE = 4
GREATEST_LOSS = "Greatest path loss (dB)"
_SURPLUS_DB = np.arange(-40.0, 100.0, 0.02)

Budget = dict[str, Any]
"""From the name of each line to its words, its figure, or its figures by site or by place."""


class Radio(NamedTuple):
    results: Results
    equipment: Equipment


def budgets(subject: Subject) -> list[Block]:
    heading = Heading("Link budgets", starts_page=True)
    try:
        radios = [
            Radio(each, subject.reopened.equipment(each.summary.subscriber))
            for each in subject.radios
        ]
    except GeocovError as error:
        warn([f"the proposal has no link budgets: {error}"])
        why = "The equipment data behind these results are missing, or have changed since."
        return [heading, Notice("The link budgets could not be given.", why)]
    notes = filter(None, (_buildings(radio.results) for radio in radios))
    blocks: list[Block] = [
        heading,
        Paragraph(
            "Each budget ends in the greatest loss between the antennas at which a place is still "
            "served, by one site against noise alone. The maps also count terrain, land cover, "
            "antenna patterns, interference and the help of other sites. A range spans the sites, "
            "or the kinds of building."
        ),
        *(Paragraph(note, is_small=True) for note in notes),
        Heading("Talk-out: from the sites to the radio", 2),
        *_tables([(radio, _talk_out(subject, radio)) for radio in radios]),
        Heading("Talk-back: from the radio to the sites", 2),
    ]
    talking = [radio for radio in radios if radio.equipment.talkback]
    blocks += _tables([(radio, _talk_back(subject, radio)) for radio in talking])
    if not talking:
        blocks.append(Paragraph("Talk-back was not studied, so nothing here shows that it works."))
    return blocks


def _tables(by_radio: Sequence[tuple[Radio, Budget]]) -> list[Table]:
    tables = []
    for first in range(0, len(by_radio), RADIOS_IN_A_TABLE):
        radios, own = zip(*by_radio[first : first + RADIOS_IN_A_TABLE], strict=True)
        names = [radio_name(radio.results.summary.subscriber) for radio in radios]
        rows = [
            [
                Cell(text, is_strong=line == GREATEST_LOSS)
                for text in (line, *(_text(budget[line]) for budget in own))
            ]
            for line in own[0]
        ]
        columns = [Column(name, 1, is_figures=True) for name in names]
        tables.append(Table([Column("", 1.9), *columns], rows, keeps_to_a_page=True))
    return tables


def _text(value: Any) -> str:
    return value if isinstance(value, str) else span(np.ravel(value).tolist())


def _talk_out(subject: Subject, radio: Radio) -> Budget:
    receiver = radio.equipment.receiver
    servers = [site for site in radio.results.summary.sites if site.role == "server"]
    eirp_dbm = np.array([site.eirp_dbm for site in servers], float)
    threshold_dbm = np.array([receiver.threshold_dbm(site.noise_dbm) for site in servers])
    budget: Budget = {}
    if subject.measures.is_us:
        budget["Site’s ERP (W)"] = [subject.measures.power(each) for each in eirp_dbm]
    budget |= {
        "Site’s EIRP (dBm)": span(eirp_dbm, 2),
        **_at_the_radio(subject, radio),
        **_least_field(subject, receiver.threshold_dbuv_m),
        "Noise at the radio (dBm)": [site.noise_dbm for site in servers],
        "Required C/(I+N) (dB)": receiver.required_db,
        "Least usable signal (dBm)": threshold_dbm,
    }
    return budget | _closing(radio, received_dbm(eirp_dbm, 0.0, _gains_db(radio)) - threshold_dbm)


def _least_field(subject: Subject, threshold_dbuv_m: float | None) -> Budget:
    """A line for every radio's budget, if any of them has a threshold of field strength."""
    if all(each.summary.threshold_dbuv_m is None for each in subject.radios):
        return {}
    return {"Least usable field (dBµV/m)": "–" if threshold_dbuv_m is None else threshold_dbuv_m}


def _talk_back(subject: Subject, radio: Radio) -> Budget:
    talkback = radio.equipment.talkback
    assert talkback
    study = subject.reopened.study_of(radio.results.summary.subscriber)
    sites = zip(study.sites, radio.results.summary.sites, radio.equipment.radiations, strict=True)
    listeners = [
        (site_receiver(study, site, placed.height_m, radiation.net_gain_dbi), site.frequency_mhz)
        for site, placed, radiation in sites
        if site.role != "interferer"
    ]
    gain_db = np.array([each.net_gain_db for each, _ in listeners])
    noise_dbm = [each.noise_dbm(frequency_mhz) for each, frequency_mhz in listeners]
    threshold_dbm = np.array([each.threshold_dbm(each.noise_dbm(mhz)) for each, mhz in listeners])
    budget: Budget = {
        "Radio’s power (W)": f"{10 ** (talkback.power_dbm / 10 - 3):.4g}",
        "Radio’s power (dBm)": talkback.power_dbm,
        **_at_the_radio(subject, radio),
        "Site’s net receiving gain (dBi)": span(gain_db, 2),
        "Noise at the site (dBm)": noise_dbm,
        "Required C/(I+N) (dB)": [each.required_db for each, _ in listeners],
        "Least usable signal (dBm)": threshold_dbm,
    }
    level_dbm = received_dbm(talkback.power_dbm + _gains_db(radio), 0.0, gain_db)
    return budget | _closing(radio, level_dbm - threshold_dbm)


def _at_the_radio(subject: Subject, radio: Radio) -> Budget:
    receiver, measures = radio.equipment.receiver, subject.measures
    return {
        f"Radio’s antenna height ({measures.length_unit})": measures.length(receiver.height_m),
        "Radio’s antenna gain (dBi)": span([receiver.gain_dbi], 2),
        "Body loss (dB)": receiver.body_loss_db,
        "Building loss (dB)": receiver.building_loss_db + _local_losses_db(radio),
    }


def _local_losses_db(radio: Radio) -> Any:
    """Each building loss that is stated for some places; or one of 0 dB."""
    if not (local := radio.equipment.receiver.local_building_loss):
        return np.zeros(1)
    inside_db = radio.results.summary.settings["receiver"]["building_loss_db"].get("inside")
    return np.append(local.by_class_db, [] if inside_db is None else inside_db)


def _gains_db(radio: Radio) -> Any:
    """The radio's net gain, with a row for each building loss."""
    return radio.equipment.receiver.net_gain_db - _local_losses_db(radio)[:, np.newaxis]


def _closing(radio: Radio, surplus_db: Any) -> Budget:
    """The last lines, from the level over the threshold if the path had no loss."""
    service, wall_db = radio.equipment.service, radio.equipment.receiver.building_sigma_db
    sigma_db = service.sigma_db[NO_COVER]
    curves = curves_against_noise(radio.equipment.channels, service)
    reliability = curves.reliability(_SURPLUS_DB, np.full(_SURPLUS_DB.size, sigma_db), wall_db)
    margin_db = np.interp(service.target, reliability, _SURPLUS_DB)
    return {
        "Target reliability": stated_percent(service.target),
        "Spread of the signal, σ (dB)": np.hypot(sigma_db, wall_db),
        "Margin for that reliability (dB)": margin_db,
        "Allowance for uncertainty (dB)": service.uncertainty_db,
        GREATEST_LOSS: surplus_db - margin_db - service.uncertainty_db,
    }


def _buildings(results: Results) -> str:
    """Where a radio has which building loss, if that is more than one number."""
    table = results.summary.settings.get("receiver", {}).get("building_loss_db")
    if not isinstance(table, dict):
        return ""
    lead = f"Building loss for “{radio_name(results.summary.subscriber)}”"
    if kind := table.get("p2109"):
        share = f"not exceeded at {table.get('percent', 50):g} % of places"
        return f"{lead} is that of ITU-R P.2109 for {kind.replace('-', ' ')} buildings, {share}."
    parts = [f"{db:g} dB in {name} areas" for name, db in table.get("classes", {}).items()]
    if "inside" in table:
        parts.insert(0, f"{table['inside']:g} dB in the designated zones")
    elif "polygons" in table:
        parts.insert(0, "each designated zone’s own, which the budgets leave out")
    parts.append(f"{table.get('elsewhere', 0):g} dB elsewhere")
    return f"{lead} is {in_a_row(parts)}."
