"""geocov path"""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geocov.cli import console, options, path_printing
from geocov.cli.commands import typed_names
from geocov.errors import InputError, check_choice, check_number
from geocov.units import STANDARD_K_FACTOR

if TYPE_CHECKING:
    from geocov.propagation.clearance import Clearance
    from geocov.propagation.link import Link
    from geocov.propagation.model import PathLoss
    from geocov.terrain.profile import Profile

Setting = Annotated[float | None, typer.Option(metavar="N", help="For the models that have it.")]
Height = Annotated[float | None, typer.Option(metavar="H", help="Above ground.")]
Gain = Annotated[float | None, typer.Option(metavar="G", help="Less any line loss.  [default: 0]")]
_WITH_STUDY = ("study", "site", "subscriber", "rx", "units", "plot", "json")
_OF_TERRAIN = ("missing", "sampling", "crs", "floor_m", "floor_ft")
_OF_CLUTTER = ("scheme", "table", "resolution_m", "resolution_ft")


def path(
    context: typer.Context,
    study: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Take all but --rx from this study, and give its budget."
        ),
    ] = None,
    site: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of --study.  [default: the best server]")
    ] = None,
    subscriber: options.Subscriber = None,
    frequency_mhz: Annotated[float | None, typer.Option(metavar="F")] = None,
    tx_height_m: Height = None,
    rx_height_m: Height = None,
    power_w: Annotated[float | None, typer.Option(metavar="P", help="For the level.")] = None,
    power_dbm: Annotated[float | None, typer.Option(metavar="P", help="Or in dBm.")] = None,
    tx_gain_dbi: Gain = None,
    rx_gain_dbi: Gain = None,
    sensitivity_dbm: Annotated[
        float | None, typer.Option(metavar="S", help="The receiver's, for the margin.")
    ] = None,
    terrain: options.Terrain = None,
    tx: Annotated[str | None, typer.Option(metavar="LAT,LON", help="The transmitter.")] = None,
    rx: Annotated[str | None, typer.Option(metavar="LAT,LON", help="The receiver.")] = None,
    profile: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="In place of terrain: distance_m and elevation_m."),
    ] = None,
    resample: Annotated[
        bool, typer.Option("--resample", help="Give --profile the standard spacing.")
    ] = False,
    model: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="anderson2d, hybrid, itm, p1812, hata-davidson, free-space or plane-earth.",
        ),
    ] = "anderson2d",
    polarization: Annotated[str, typer.Option(metavar="vertical|horizontal")] = "vertical",
    k_factor: Annotated[
        float, typer.Option(metavar="K", help="[default: 4/3]", show_default=False)
    ] = STANDARD_K_FACTOR,
    ground: Annotated[
        str, typer.Option(metavar="NAME", help="average, good, poor, fresh-water or sea.")
    ] = "average",
    missing: options.Missing = "error",
    sampling: Annotated[str, typer.Option(metavar="bilinear|nearest")] = "bilinear",
    spacing_m: Annotated[
        float | None, typer.Option(metavar="M", help="A spacing finer than the standard one.")
    ] = None,
    units: options.Units = None,
    crs: options.Crs = None,
    floor_m: options.Floor = None,
    clutter: Annotated[
        list[str] | None, typer.Option(metavar="SRC", help="Land cover, for loss at the receiver.")
    ] = None,
    scheme: Annotated[str, typer.Option(metavar="NAME|CSV", help="Its codes.")] = "nlcd",
    table: Annotated[str, typer.Option(metavar="NAME|CSV", help="Its losses.")] = "land-mobile",
    resolution_m: Annotated[
        float, typer.Option(metavar="M", help="The cell whose commonest class counts.")
    ] = 90.0,
    time_percent: Setting = None,
    interferer_time_percent: Setting = None,
    location_percent: Setting = None,
    situation_percent: Setting = None,
    location_sigma_db: Setting = None,
    n0: Setting = None,
    delta_n: Setting = None,
    latitude_deg: Setting = None,
    clutter_factor_db: Setting = None,
    mdvar: Annotated[int | None, typer.Option(metavar="N", help="itm's variability mode.")] = None,
    climate: Annotated[str | None, typer.Option(metavar="NAME", help="For itm.")] = None,
    environment: Annotated[
        str | None, typer.Option(metavar="NAME", help="For hata-davidson.")
    ] = None,
    plot: options.Plot = None,
    json: console.Json = False,
) -> None:
    """Explain one path: its loss term by term, its clearance, and its budget."""
    terrain_units = options.apply_units(units)
    if study:
        if terrain_units:
            raise _beside_study("units")
        _explain_place(context, study, site, subscriber, rx, plot, json)
        return
    if subscriber is not None:
        raise InputError("--subscriber names a subscriber of --study")
    if site:
        raise InputError("--site names a site of --study")
    if frequency_mhz is None or tx_height_m is None or rx_height_m is None:
        raise InputError("give --frequency-mhz, --tx-height-m and --rx-height-m, or else --study")
    if profile and (terrain or tx or rx or clutter):
        raise InputError("--profile takes the place of --terrain, --tx, --rx and --clutter")
    _warn_of_idle(context, _OF_TERRAIN if profile else ("resample",), "--profile", bool(profile))
    if profile and terrain_units:
        console.print_warnings(["--units has no effect with --profile"])
    _warn_of_idle(context, () if clutter else _OF_CLUTTER, "--clutter", is_given=False)
    from geocov.analysis.path import clutter_at, covered_profile, mast_warnings, radios_of
    from geocov.clutter.losses import table_warnings
    from geocov.propagation.clearance import clearance_over
    from geocov.propagation.link import Link
    from geocov.propagation.loss import MODELS, path_loss
    from geocov.propagation.options import Options
    from geocov.study.settings import ClutterSettings
    from geocov.terrain.profile_table import as_given, read_profile
    from geocov.terrain.terrain import is_surface_model

    link = Link(frequency_mhz, tx_height_m, rx_height_m, polarization, k_factor, ground)
    radios = radios_of(power_w, power_dbm, tx_gain_dbi, rx_gain_dbi, sensitivity_dbm)
    settings = {field.name: context.params[field.name] for field in dataclasses.fields(Options)}
    settings["climate"] = int(climate) if climate and climate.isdecimal() else climate
    by_class = MODELS[check_choice("model", model, MODELS)].takes_clutter_loss
    clutter_class = None
    clutter_db = 0.0
    reservations: list[str] = []
    with console.notices():
        if profile:
            inputs = [profile]
            points = read_profile(profile)
            points = points.resample(spacing_m) if resample or spacing_m else as_given(points)
        elif terrain and tx and rx:
            ends = options.parse_position("--tx", tx), options.parse_position("--rx", rx)
            source = options.open_terrain(
                terrain, sampling, missing=missing, units=terrain_units, crs=crs, floor_m=floor_m
            )
            inputs = [*source.files(), *map(Path, clutter or ())]
            points = source.profile(*ends, spacing_m=spacing_m)
            if clutter:
                land = ClutterSettings(source=clutter, scheme=scheme, table=table)
                cell_m = check_number("--resolution-m", resolution_m, 1.0, 10_000.0)
                if by_class:
                    clutter_class, clutter_db = clutter_at(land, *ends, cell_m, link)
                    reservations = table_warnings(table, link.frequency_mhz)
                else:
                    points = covered_profile(land, *ends, cell_m, points, is_surface_model(source))
                    reservations = mast_warnings(points, link)
        else:
            raise InputError("give --terrain, --tx and --rx, or else --profile")
        loss = path_loss(
            points,
            model=model,
            frequency_mhz=frequency_mhz,
            tx_height_m=tx_height_m,
            rx_height_m=rx_height_m,
            polarization=polarization,
            k_factor=k_factor,
            ground=ground,
            clutter_db=clutter_db,
            **settings,
        )
        clearance = clearance_over(points, link)
    if clutter_class == "none":
        reservations.append("the receiver has no land cover, and 0 dB of clutter loss")
    loss = dataclasses.replace(loss, warnings=(*loss.warnings, *reservations))
    if plot:
        _plot(plot, inputs, points, link, loss, clearance)
    console.print_warnings(loss.warnings)
    show = path_printing.print_path_json if json else path_printing.print_path
    show(points, loss, clearance, clutter_class, radios.over(loss) if radios else None)


def _warn_of_idle(context: typer.Context, names: Sequence[str], other: str, is_given: bool) -> None:
    """Some flags can do nothing, because another flag was given or was not."""
    for parameter in context.command.params:
        if parameter.name in names and context.params[parameter.name] != parameter.default:
            reason = f"{'with' if is_given else 'without'} {other}"
            console.print_warnings([f"{parameter.opts[0]} has no effect {reason}"])


def _beside_study(name: str) -> InputError:
    flag = f"--{name.replace('_', '-')}"
    return InputError(f"{flag} cannot go with --study, which has its own; set it there")


def _explain_place(
    context: typer.Context,
    study: Path,
    site: str | None,
    subscriber: str | None,
    rx: str | None,
    plot: Path | None,
    json: bool,
) -> None:
    for name in typed_names(context):
        if name not in _WITH_STUDY:
            raise _beside_study(name)
    if rx is None:
        raise InputError("--study needs the receiver's place: --rx LAT,LON")
    from geocov.analysis.budget import budget_at, prepare_place
    from geocov.analysis.subscribers import choose, for_whom
    from geocov.study.schema import Study

    place = options.parse_position("--rx", rx)
    with console.notices():
        chosen = choose(Study.load(study), subscriber)
        prepared = prepare_place(chosen.study, place, site)
        budget = budget_at(prepared, place, site, chosen.name)
    if plot:
        ends = for_whom(f"{budget.site} to {place}", chosen.name)
        heading = f"{ends}: {budget.level_dbm:.1f} dBm"
        parts = budget.profile, budget.link, budget.path_loss, budget.clearance
        _plot(plot, [*prepared.input_files, *chosen.named_files], *parts, heading)
    console.print_warnings(budget.warnings)
    if json:
        console.print_json(path_printing.budget_json(budget))
    else:
        path_printing.print_budget(budget)


def _plot(
    file: Path,
    inputs: list[Path],
    profile: "Profile",
    link: "Link",
    loss: "PathLoss",
    clearance: "Clearance",
    heading: str = "",
) -> None:
    from geocov.files.writing import replace_file
    from geocov.plots.figures import picture_format
    from geocov.plots.profile import draw_profile

    ending = picture_format(file)
    picture = draw_profile(profile, link, loss, clearance, ending, heading, console.measures())
    replace_file(file, picture, inputs)
