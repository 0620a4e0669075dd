"""The text of a first study, with comments that show what else could be chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import resources
from string import Template

import tomlkit

from geocov.files.us_keys import plainest_form
from geocov.propagation.loss import MODELS
from geocov.starting.purposes import Purpose

Keys = Mapping[str, object]


@dataclass(frozen=True, kw_only=True)
class Outline:
    """All that is chosen for a first study. Files are named as seen from the study's folder."""

    name: str
    purpose: Purpose
    site_tables: Sequence[str] = ()
    site: Keys | None = None
    """One that the study lists itself, in place of tables."""
    columns: Keys = field(default_factory=dict)
    site_defaults: Keys = field(default_factory=dict)
    placeholders: Keys = field(default_factory=dict)
    """Defaults that the user has not seen."""
    ignores_interference: bool = False
    """Between the servers, as when their channels are still to be chosen."""
    terrain: Sequence[str]
    missing: str = "error"
    terrain_keys: Keys = field(default_factory=dict)
    """Any others of [terrain]."""
    clutter: Sequence[str]
    """Empty for no land cover."""
    scheme: str
    units: str | None = None
    extent: Keys
    """The area's radius_km, or its bounds."""
    resolution_m: float
    model: str = "hybrid"
    model_keys: Keys = field(default_factory=dict)
    """From SPLAT!'s files."""

    def text(self) -> str:
        template = (resources.files("geocov.starting") / "starter.toml").read_text("utf-8")
        takes_table = self.clutter and MODELS[self.model].takes_clutter_loss
        other_extent = "bounds = [west, south, east, north]"
        if "bounds" in self.extent:
            other_extent = "radius_km = 30"
        return Template(template).substitute(
            name=_toml(self.name),
            site_tables=f"sites = {_one_or_list(self.site_tables)}\n" if self.site_tables else "",
            units=_lines({"units": self.units}) if self.units else '# units = "us"',
            columns=_under("[columns]", self.columns) or '# [columns]\n# height_m = "Mast"',
            site_defaults=self._default_lines(),
            terrain=_one_or_list(self.terrain),
            missing=_toml(self.missing),
            terrain_keys=f"{_lines(self.terrain_keys)}\n" if self.terrain_keys else "",
            clutter=_one_or_list(self.clutter or ["worldcover"]),
            scheme=_toml(self.scheme),
            off="" if self.clutter else "# ",
            table_off="" if takes_table else "# ",
            extent=_lines(self.extent),
            other_extent=other_extent,
            resolution=_lines({"resolution_m": self.resolution_m}),
            model=_toml(self.model),
            model_keys=_under("# From SPLAT!'s .lrp file:", self.model_keys, end="\n"),
            models=", ".join(name for name in MODELS if name != self.model),
            service=self._service_tables(),
            listed_sites=_under("\n[[sites]]", self.site or {}, end="\n"),
        )

    def _service_tables(self) -> str:
        if not (self.purpose.takes_turns or self.ignores_interference):
            return self.purpose.tables
        access = 'access = "shared"  # no server interferes with another; or "simultaneous"'
        return self.purpose.tables.replace("[service]\n", f"[service]\n{access}\n")

    def _default_lines(self) -> str:
        lines = _lines(self.site_defaults).splitlines()
        for line in _lines(self.placeholders).splitlines():
            lines.append(f"{line}  # A PLACEHOLDER: the sites give none")
        return "\n".join(lines) or "# height_m = 30"


def _under(heading: str, keys: Keys, end: str = "") -> str:
    return f"{heading}\n{_lines(keys)}{end}" if keys else ""


def _lines(keys: Keys) -> str:
    """A length that is a round number of feet or miles is written so."""
    plainest = (plainest_form(name, value) for name, value in keys.items())
    return "\n".join(
        f"{tomlkit.key(name).as_string()} = {_toml(value)}" for name, value in plainest
    )


def _one_or_list(names: Sequence[str]) -> str:
    return _toml(names[0] if len(names) == 1 else list(names))


def _toml(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return str(tomlkit.item(value).as_string())
